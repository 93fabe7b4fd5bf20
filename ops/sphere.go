package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// Sphere is the nonconvex set
//
//	‖x‖₂ = Radius
//
// For another centre, see [NewShifted]. Goroutines may share one.
type Sphere[T vec.Float] struct{ Radius T }

// Prox scales x to the radius. Every point is nearest to 0, which goes to the one on
// the first axis.
func (s *Sphere[T]) Prox(dst, x []T, _ T) {
	requirePair(dst, x)
	if norm := vec.Norm2(x); norm != 0 {
		setLength(dst, x, norm, s.Radius)
	} else if floats.Clear(dst); len(dst) > 0 {
		dst[0] = s.Radius
	}
}

// setLength scales x, whose norm is not 0, to the given length.
func setLength[T vec.Float](dst, x []T, norm, length T) {
	factor, least := length/norm, floats.SmallestNormal[T]()
	if length == 0 || norm >= least && factor >= least && floats.Finite(factor) {
		vec.Scale(dst, factor, x)
		return
	}
	// The norm or the factor is out of range, so go by way of length 1.
	if norm < 1 {
		vec.Scale(dst, 1/headroom/headroom, x)
	} else {
		vec.Scale(dst, headroom, x)
	}
	vec.Scale(dst, 1/vec.Norm2(dst), dst)
	vec.Scale(dst, length, dst)
}

// Value returns 0 on the sphere and +Inf off it. The rounding tolerance is relative to Radius.
func (s *Sphere[T]) Value(x []T) T {
	return indicator(floats.Abs(vec.Norm2(x)-s.Radius), tolerance(len(x), s.Radius))
}

// Validate requires a finite Radius ≥ 0, and an entry to hold it.
func (s *Sphere[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Sphere")
	}
	return cmp.Or(
		checkNotNegative("Sphere.Radius", s.Radius),
		checkParameter("Sphere.Radius", s.Radius, dim > 0 || s.Radius == 0, "0 when x has no entries"),
	)
}
