package ops

import "github.com/proxstep/proxstep/vec"

// Monotone is the set of sequences that never fall,
//
//	x[0] ≤ x[1] ≤ x[2] ≤ …
//
// or with Decreasing of those that never rise. The projection is isotonic regression.
// Make one with [NewMonotone]. It serves one goroutine at a time.
type Monotone[T vec.Float] struct {
	Decreasing bool
	pools      pools
}

// NewMonotone returns the set for vectors of up to dim entries.
func NewMonotone[T vec.Float](dim int) (*Monotone[T], error) {
	if err := checkCapacity(dim); err != nil {
		return nil, err
	}
	return &Monotone[T]{pools: make(pools, dim)}, nil
}

// A pool is a run of entries that share their mean.
type pool struct {
	mean   float64
	length int
}

// pools are the sequence nearest to some values that never rises.
type pools []pool

// with takes one more value, by pooling adjacent violators. There must be room for it.
func (p pools) with(value float64) pools {
	last, n := pool{value, 1}, len(p)
	for ; n > 0 && p[n-1].mean < last.mean; n-- {
		// A sum of the entries could overflow.
		length := p[n-1].length + last.length
		share := float64(last.length) / float64(length)
		last = pool{(1-share)*p[n-1].mean + share*last.mean, length}
	}
	p = p[:n+1]
	p[n] = last
	return p
}

// direction returns the sign that turns a member into a sequence that never rises.
func (s *Monotone[T]) direction() T {
	if s.Decreasing {
		return 1
	}
	return -1
}

// Prox projects exactly, in time linear in len(x), and returns a point inside bit for bit.
func (s *Monotone[T]) Prox(dst, x []T, _ T) {
	requirePair(dst, x)
	sign, fit := s.direction(), s.pools[:0:len(x)]
	for _, v := range x {
		fit = fit.with(float64(sign * v))
	}
	for _, p := range fit {
		for i := range dst[:p.length] {
			dst[i] = sign * T(p.mean)
		}
		dst = dst[p.length:]
	}
}

// Value returns 0 in the set and +Inf outside. The test is exact.
func (s *Monotone[T]) Value(x []T) T {
	sign := s.direction()
	for i, v := range x {
		if !(sign*v <= sign*x[max(0, i-1)]) {
			return outside(x)
		}
	}
	return 0
}

// Validate requires no larger a dim than NewMonotone had.
func (s *Monotone[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Monotone")
	}
	return checkFits("Monotone", dim, len(s.pools))
}
