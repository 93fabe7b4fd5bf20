package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/vec"
)

// LInf is the penalty
//
//	Lambda·max |x[i]|
//
// Make one with [NewLInf]. It serves one goroutine at a time.
type LInf[T vec.Float] struct {
	Lambda  T
	removed []T
}

// NewLInf returns the penalty for vectors of up to dim entries.
func NewLInf[T vec.Float](dim int, lambda T) (*LInf[T], error) {
	if err := checkCapacity(dim); err != nil {
		return nil, err
	}
	return validated(&LInf[T]{Lambda: lambda, removed: make([]T, dim)}, dim)
}

// Prox caps the magnitudes at the level that takes step·Lambda off their total.
func (p *LInf[T]) Prox(dst, x []T, step T) {
	removed := p.removed[:len(x)]
	vec.ProjectL1Ball(removed, x, cappedProduct(step, p.Lambda))
	// Clamping, unlike subtracting, leaves the capped entries exactly equal.
	level := max(0, vec.NormInf(x)-vec.NormInf(removed))
	vec.Clamp(dst, x, -level, level)
}

// Value returns the penalty at x.
func (p *LInf[T]) Value(x []T) T { return weighted(p.Lambda, vec.NormInf(x)) }

// Validate requires a finite Lambda ≥ 0, and no larger a dim than NewLInf had.
func (p *LInf[T]) Validate(dim int) error {
	if p == nil {
		return nilError("LInf")
	}
	return cmp.Or(checkNotNegative("LInf.Lambda", p.Lambda), checkFits("LInf", dim, len(p.removed)))
}
