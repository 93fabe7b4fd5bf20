package ops

import (
	"cmp"
	"math"

	"github.com/proxstep/proxstep/vec"
)

// WeightedL1 is the penalty
//
//	Lambda·Σ Weights[i]·|x[i]|
//
// A weight of 0 leaves its entry free. Goroutines may share one.
type WeightedL1[T vec.Float] struct {
	Lambda  T
	Weights []T
}

// Prox moves entry i towards 0 by step·Lambda·Weights[i], and stops at 0.
func (p *WeightedL1[T]) Prox(dst, x []T, step T) {
	vec.SoftThresholdEach(dst, x, cappedProduct(step, p.Lambda), p.Weights)
}

// Value returns the penalty at x.
func (p *WeightedL1[T]) Value(x []T) T {
	requireLen(x, len(p.Weights))
	var sum float64
	for i, weight := range p.Weights {
		sum += float64(weight) * math.Abs(float64(x[i]))
	}
	return T(weighted(float64(p.Lambda), sum))
}

// Validate requires a Lambda and dim Weights that are finite and at least 0.
func (p *WeightedL1[T]) Validate(dim int) error {
	if p == nil {
		return nilError("WeightedL1")
	}
	return cmp.Or(checkNotNegative("WeightedL1.Lambda", p.Lambda), checkWeights("WeightedL1.Weights", p.Weights, dim))
}
