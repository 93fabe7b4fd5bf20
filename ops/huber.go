package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/vec"
)

// Huber is the penalty Lambda·Σ p(|x[i]|) with
//
//	p(a) = a²/2                  up to a = Delta
//	p(a) = Delta·(a − Delta/2)   beyond
//
// For the same function of a residual, see [HuberRegression]. Goroutines may
// share one.
type Huber[T vec.Float] struct{ Lambda, Delta T }

// Prox divides small entries by 1 + step·Lambda, and moves large ones towards 0
// by step·Lambda·Delta.
func (p *Huber[T]) Prox(dst, x []T, step T) {
	curve := scalarprox.Huber(step, p.Lambda, p.Delta)
	curve.Apply(dst, x)
}

// Value returns the penalty at x.
func (p *Huber[T]) Value(x []T) T {
	return total(x, func(size float64) float64 {
		return scalarprox.HuberValue(size, float64(p.Lambda), float64(p.Delta))
	})
}

// Validate requires finite Lambda ≥ 0 and Delta > 0.
func (p *Huber[T]) Validate(int) error {
	if p == nil {
		return nilError("Huber")
	}
	return cmp.Or(checkNotNegative("Huber.Lambda", p.Lambda), checkPositive("Huber.Delta", p.Delta))
}

func (p *Huber[T]) scalar() (Operator[T], scalarprox.Penalty) {
	return p, scalarprox.Penalty{Form: scalarprox.HuberForm{}, Lambda: float64(p.Lambda), Shape: float64(p.Delta)}
}
