package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// NonNegative is the set
//
//	x[i] ≥ 0
//
// Goroutines may share one.
type NonNegative[T vec.Float] struct{}

// Prox sets negative entries to 0.
func (*NonNegative[T]) Prox(dst, x []T, _ T) { vec.Clamp(dst, x, 0, floats.Inf[T]()) }

// Value returns 0 inside the set and +Inf outside. The test is exact.
func (*NonNegative[T]) Value(x []T) T { return boxValue(x, 0, floats.Inf[T]()) }

// Validate accepts any dimension.
func (s *NonNegative[T]) Validate(int) error {
	if s == nil {
		return nilError("NonNegative")
	}
	return nil
}
