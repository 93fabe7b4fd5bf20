// Package ops holds the terms of an objective f(x) + h(x): smooth losses f,
// which are a [Smooth], and penalties and constraint sets h, which are an
// [Operator].
//
// Most operators are plain structs. Make one, pass a pointer to it, and change
// its fields between solves. Their methods never write to them, so goroutines
// may share one while nobody changes it. An operator that needs scratch memory
// has a constructor instead, and serves one goroutine at a time. Past a
// constructor nothing allocates, except the message of an error.
//
// # Rounding
//
// A projection lands on its set only up to rounding, yet its Value must be 0.
// So a set whose test involves a sum admits a point of n entries that misses by
// a relative (n+16)·ε, where ε is the machine epsilon of T and n counts up to
// 32768, or by less than n+16 times the smallest normal number. Each such set
// says what that tolerance is relative to. The others test exactly.
//
// # NaN
//
// Prox leaves a NaN wherever x has one, and may spread it to the entries that
// depend on it. The Value of such an x is NaN.
package ops
