package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// headroom scales finite entries down so far that no sum of them overflows. As
// a power of two it rounds only entries too small to count in such a sum.
const headroom = 0x1p-40

// overflowed reports whether total, a sum over x, is not finite although x is.
func overflowed[T vec.Float](total T, x []T) bool {
	return !floats.Finite(total) && vec.AllFinite(x)
}

// cappedProduct returns a·b, but never +Inf, which a later factor of 0 would
// turn into NaN.
func cappedProduct[T vec.Float](a, b T) T { return min(a*b, floats.Largest[T]()) }

// weighted returns weight·amount, where a weight of 0 also cancels an amount
// that has overflowed.
func weighted[T vec.Float](weight, amount T) T {
	if weight == 0 && !floats.IsNaN(amount) {
		return 0
	}
	return weight * amount
}

// tolerance is the rounding error allowed to a sum of n terms of total size
// scale. Package vec adds long inputs pairwise, so it stops growing with n.
func tolerance[T vec.Float](n int, scale T) T {
	return T(wideTolerance[T](n, float64(min(scale, floats.Largest[T]()))))
}

// wideTolerance is the tolerance of T, for a sum that is taken in float64.
func wideTolerance[T vec.Float](n int, scale float64) float64 {
	terms := float64(min(n, 1<<15) + 16)
	return terms * (float64(floats.Epsilon[T]())*scale + float64(floats.SmallestNormal[T]()))
}

// spreadsNaN fills dst with NaN unless x is finite, and reports whether it did.
func spreadsNaN[T vec.Float](dst, x []T) bool {
	if vec.AllFinite(x) {
		return false
	}
	vec.Shift(dst, x, floats.NaN[T]())
	return true
}

// indicator is the Value of a point that misses a set by excess.
func indicator[T vec.Float](excess, allowed T) T {
	switch {
	case excess <= allowed:
		return 0
	case excess > allowed:
		return floats.Inf[T]()
	}
	return floats.NaN[T]()
}

// outside is the Value of an x that has failed an exact test.
func outside[T vec.Float](x []T) T { return vec.NormInf(x) + floats.Inf[T]() }

// maxRefinements bounds the repeats of a projection that cancels. Each gains a
// factor near ε, so this many span the range of float64.
const maxRefinements = 48
