package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// ElasticNet is the penalty
//
//	L1·‖x‖₁ + L2/2·‖x‖₂²
//
// Goroutines may share one.
type ElasticNet[T vec.Float] struct{ L1, L2 T }

// Prox soft-thresholds by step·L1, then divides by 1 + step·L2.
func (p *ElasticNet[T]) Prox(dst, x []T, step T) {
	shrinkage := vec.SoftShrinkage(step*p.L1, 1/(1+step*p.L2), -floats.Inf[T](), floats.Inf[T]())
	vec.Shrink(dst, x, &shrinkage)
}

// Value returns the penalty at x.
func (p *ElasticNet[T]) Value(x []T) T { return weighted(p.L1, vec.Norm1(x)) + halfSquare(p.L2, x) }

// Validate requires finite L1 ≥ 0 and L2 ≥ 0.
func (p *ElasticNet[T]) Validate(int) error {
	if p == nil {
		return nilError("ElasticNet")
	}
	return cmp.Or(checkNotNegative("ElasticNet.L1", p.L1), checkNotNegative("ElasticNet.L2", p.L2))
}
