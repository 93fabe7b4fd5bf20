// Package vec holds the SIMD kernels of proxstep: sums, mixes and proximal
// operators over slices, products of matrices, and the fused step that runs
// most of an iteration in one pass.
//
// Each kernel exists for AVX-512, AVX2 with FMA, and NEON, and as a plain Go
// twin. The best that the CPU runs is chosen at start-up; see [Backend]. The
// build tag purego, or noasm, leaves the assembly out, and GODEBUG settings such
// as cpu.avx512f=off and cpu.all=off are honoured. NetBSD on amd64 gets plain Go,
// and macOS before 12.2 at most AVX2, since their signals corrupt registers.
//
// No function allocates or lets a slice escape. Any number of goroutines may
// call them at once. Long inputs are cut into chunks, so the garbage collector
// never waits long for a kernel.
//
// # Lengths and overlap
//
// The destination of an elementwise function may be the very same slice as an
// input. That of a matrix product must share no element with an input. Any
// other overlap, lengths that differ, or a matrix that fails
// [Matrix.Validate], cause a panic before anything is written.
//
// # Rounding
//
// One input on one back end gives the same bits wherever it lies in memory.
// Back ends add in different orders, and may or may not fuse a product with a
// sum. On each, a sum of n terms is within (n+2)·ε·Σ|term| of the exact one,
// where ε is 2⁻²³ for float32 and 2⁻⁵² for float64, unless a term or a partial
// sum overflows or underflows.
//
// # NaN, infinity and −0
//
// A NaN in an input or a parameter makes every result that depends on it NaN.
// Arithmetic on infinities follows IEEE 754. A threshold that sets an entry to
// zero gives +0, [Clamp] keeps a −0 that lies within its bounds, and the sign
// of a zero that comes out of a sum is not specified.
package vec

import "golang.org/x/exp/constraints"

//go:generate go run -C ../internal/asmgen . ../..

// Float is float32, float64, or a named type built on one of them.
type Float interface{ constraints.Float }
