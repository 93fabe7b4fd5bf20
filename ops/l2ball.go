package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// L2Ball is the set
//
//	‖x‖₂ ≤ Radius
//
// Goroutines may share one.
type L2Ball[T vec.Float] struct{ Radius T }

// Prox scales a point outside the ball onto its surface, and returns a point
// inside bit for bit.
func (s *L2Ball[T]) Prox(dst, x []T, _ T) {
	if norm := vec.Norm2(x); norm <= s.Radius {
		requirePair(dst, x)
		floats.Copy(dst, x)
	} else {
		setLength(dst, x, norm, s.Radius)
	}
}

// Value returns 0 inside the ball and +Inf outside. The rounding tolerance is
// relative to Radius.
func (s *L2Ball[T]) Value(x []T) T {
	return indicator(vec.Norm2(x)-s.Radius, tolerance(len(x), s.Radius))
}

// Validate requires a finite Radius ≥ 0.
func (s *L2Ball[T]) Validate(int) error {
	if s == nil {
		return nilError("L2Ball")
	}
	return checkNotNegative("L2Ball.Radius", s.Radius)
}
