package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/vec"
)

// LogSum is the nonconvex penalty
//
//	Lambda·Σ log(1 + |x[i]|/Theta)
//
// It shrinks large entries less than [L1] does. Goroutines may share one.
type LogSum[T vec.Float] struct{ Lambda, Theta T }

// Prox returns the global minimiser. If step·Lambda > Theta², that jumps away
// from 0 at some |x[i]|, and a tie goes to 0.
func (p *LogSum[T]) Prox(dst, x []T, step T) {
	shrinkage := vec.LogSumShrinkage(step*p.Lambda, p.Theta)
	vec.Shrink(dst, x, &shrinkage)
}

// Value returns the penalty at x.
func (p *LogSum[T]) Value(x []T) T {
	return total(x, func(size float64) float64 {
		return scalarprox.LogSumValue(size, float64(p.Lambda), float64(p.Theta))
	})
}

// Validate requires finite Lambda ≥ 0 and Theta > 0.
func (p *LogSum[T]) Validate(int) error {
	if p == nil {
		return nilError("LogSum")
	}
	return cmp.Or(checkNotNegative("LogSum.Lambda", p.Lambda), checkPositive("LogSum.Theta", p.Theta))
}

func (p *LogSum[T]) scalar() (Operator[T], scalarprox.Penalty) {
	return p, scalarprox.Penalty{Form: scalarprox.LogSumForm{}, Lambda: float64(p.Lambda), Shape: float64(p.Theta)}
}
