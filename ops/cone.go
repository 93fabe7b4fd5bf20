package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// SecondOrderCone is the set
//
//	‖x[1:]‖₂ ≤ x[0]
//
// Goroutines may share one.
type SecondOrderCone[T vec.Float] struct{}

// Prox projects in closed form, and returns a point inside bit for bit.
func (s *SecondOrderCone[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	if len(x) == 0 {
		return
	}
	switch height, radius := x[0], vec.Norm2(x[1:]); {
	case overflowed(radius, x[1:]):
		vec.Scale(dst, headroom, x)
		s.Prox(dst, dst, step)
		vec.Scale(dst, 1/headroom, dst)
	case radius <= height:
		floats.Copy(dst, x)
	case radius <= -height:
		floats.Clear(dst)
	default:
		factor := (1 + height/radius) / 2
		dst[0] = factor * radius
		vec.Scale(dst[1:], factor, x[1:])
	}
}

// Value returns 0 inside the cone and +Inf outside. The rounding tolerance is
// relative to ‖x[1:]‖₂.
func (*SecondOrderCone[T]) Value(x []T) T {
	if len(x) == 0 {
		return 0
	}
	radius := vec.Norm2(x[1:])
	return indicator(radius-x[0], tolerance(len(x), radius))
}

// Validate accepts any dimension.
func (s *SecondOrderCone[T]) Validate(int) error {
	if s == nil {
		return nilError("SecondOrderCone")
	}
	return nil
}
