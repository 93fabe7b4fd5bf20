package ops

import "github.com/proxstep/proxstep/vec"

// L1Ball is the set
//
//	‖x‖₁ ≤ Radius
//
// Goroutines may share one.
type L1Ball[T vec.Float] struct{ Radius T }

// Prox projects exactly, in a few passes over x and with no sort. It returns a
// point inside the ball bit for bit.
func (s *L1Ball[T]) Prox(dst, x []T, _ T) { vec.ProjectL1Ball(dst, x, s.Radius) }

// Value returns 0 inside the ball and +Inf outside. The rounding tolerance is
// relative to Radius.
func (s *L1Ball[T]) Value(x []T) T {
	return indicator(vec.Norm1(x)-s.Radius, tolerance(len(x), s.Radius))
}

// Validate requires a finite Radius ≥ 0.
func (s *L1Ball[T]) Validate(int) error {
	if s == nil {
		return nilError("L1Ball")
	}
	return checkNotNegative("L1Ball.Radius", s.Radius)
}
