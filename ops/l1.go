package ops

import "github.com/proxstep/proxstep/vec"

// L1 is the lasso penalty
//
//	Lambda·‖x‖₁
//
// Goroutines may share one.
type L1[T vec.Float] struct{ Lambda T }

// Prox moves each entry towards 0 by step·Lambda, and stops at 0.
func (p *L1[T]) Prox(dst, x []T, step T) { vec.SoftThreshold(dst, x, step*p.Lambda) }

// Value returns the penalty at x.
func (p *L1[T]) Value(x []T) T { return weighted(p.Lambda, vec.Norm1(x)) }

// Validate requires a finite Lambda ≥ 0.
func (p *L1[T]) Validate(int) error {
	if p == nil {
		return nilError("L1")
	}
	return checkNotNegative("L1.Lambda", p.Lambda)
}
