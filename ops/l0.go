package ops

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/vec"
)

// L0 is the nonconvex penalty
//
//	Lambda·(the number of entries that are not 0)
//
// Goroutines may share one.
type L0[T vec.Float] struct{ Lambda T }

// Prox keeps the entries larger than √(2·step·Lambda), and sets the rest to 0.
func (p *L0[T]) Prox(dst, x []T, step T) {
	curve := scalarprox.L0(step, p.Lambda)
	curve.Apply(dst, x)
}

// Value returns the penalty at x.
func (p *L0[T]) Value(x []T) T { return p.Lambda * T(countNonZero(x)) }

// Validate requires a finite Lambda ≥ 0.
func (p *L0[T]) Validate(int) error {
	if p == nil {
		return nilError("L0")
	}
	return checkNotNegative("L0.Lambda", p.Lambda)
}

func (p *L0[T]) scalar() (Operator[T], scalarprox.Penalty) {
	return p, scalarprox.Penalty{Form: scalarprox.L0Form{}, Lambda: float64(p.Lambda)}
}

// countNonZero returns NaN if x holds one.
func countNonZero[T vec.Float](x []T) float64 {
	if floats.IsNaN(vec.NormInf(x)) {
		return math.NaN()
	}
	count := 0
	for _, v := range x {
		if v != 0 {
			count++
		}
	}
	return float64(count)
}
