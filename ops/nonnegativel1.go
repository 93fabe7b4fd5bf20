package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// NonNegativeL1 is the penalty of the non-negative lasso:
//
//	Lambda·Σ x[i] where every x[i] ≥ 0, and +Inf elsewhere
//
// Goroutines may share one.
type NonNegativeL1[T vec.Float] struct{ Lambda T }

// Prox lowers each entry by step·Lambda, and sets negative results to 0.
func (p *NonNegativeL1[T]) Prox(dst, x []T, step T) {
	shrinkage := vec.SoftShrinkage(step*p.Lambda, 1, 0, floats.Inf[T]())
	vec.Shrink(dst, x, &shrinkage)
}

// Value returns the penalty at x. The test of the signs is exact.
func (p *NonNegativeL1[T]) Value(x []T) T {
	return boxValue(x, 0, floats.Inf[T]()) + weighted(p.Lambda, vec.Norm1(x))
}

// Validate requires a finite Lambda ≥ 0.
func (p *NonNegativeL1[T]) Validate(int) error {
	if p == nil {
		return nilError("NonNegativeL1")
	}
	return checkNotNegative("NonNegativeL1.Lambda", p.Lambda)
}
