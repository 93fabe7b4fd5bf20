package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/vec"
)

// SparseGroup is the sparse group lasso penalty
//
//	L1·‖x‖₁ + Group·Σ Weights[g]·‖x_g‖₂
//
// It sets whole groups to 0, and single entries within the others. Goroutines
// may share one.
type SparseGroup[T vec.Float] struct {
	L1, Group T
	// Sizes and Weights are as in [GroupL2].
	Sizes   []int
	Weights []T
}

// Prox applies the prox of [L1], and then that of [GroupL2].
func (p *SparseGroup[T]) Prox(dst, x []T, step T) {
	groups := p.groups()
	groups.requireFit(x)
	vec.SoftThreshold(dst, x, step*p.L1)
	groups.Prox(dst, dst, step)
}

// Value returns the penalty at x.
func (p *SparseGroup[T]) Value(x []T) T {
	groups := p.groups()
	return weighted(p.L1, vec.Norm1(x)) + groups.Value(x)
}

// Validate requires positive Sizes that add up to dim, and an L1, a Group and
// Weights that are finite and at least 0.
func (p *SparseGroup[T]) Validate(dim int) error {
	if p == nil {
		return nilError("SparseGroup")
	}
	groups := p.groups()
	return cmp.Or(
		checkNotNegative("SparseGroup.L1", p.L1),
		checkNotNegative("SparseGroup.Group", p.Group),
		groups.checkGroups("SparseGroup.Sizes", "SparseGroup.Weights", dim),
	)
}

func (p *SparseGroup[T]) groups() GroupL2[T] {
	return GroupL2[T]{Lambda: p.Group, Sizes: p.Sizes, Weights: p.Weights}
}
