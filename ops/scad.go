package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/vec"
)

// SCAD is the smoothly clipped absolute deviation, Σ p(|x[i]|) with
//
//	p(a) = Lambda·a                                  up to a = Lambda
//	p(a) = Lambda·a − (a − Lambda)²/(2·(Gamma − 1))  up to a = Gamma·Lambda
//	p(a) = (Gamma + 1)·Lambda²/2                     beyond
//
// It leaves large entries unbiased. A common Gamma is 3.7. Goroutines may share one.
type SCAD[T vec.Float] struct{ Lambda, Gamma T }

// Prox returns the global minimiser. From step = Gamma − 1 on it has a jump,
// and a tie goes to the smaller magnitude.
func (p *SCAD[T]) Prox(dst, x []T, step T) {
	curve := scalarprox.SCAD(step, p.Lambda, p.Gamma)
	curve.Apply(dst, x)
}

// Value returns the penalty at x.
func (p *SCAD[T]) Value(x []T) T {
	return total(x, func(size float64) float64 {
		return scalarprox.SCADValue(size, float64(p.Lambda), float64(p.Gamma))
	})
}

// Validate requires finite Lambda ≥ 0 and Gamma > 2.
func (p *SCAD[T]) Validate(int) error {
	if p == nil {
		return nilError("SCAD")
	}
	return cmp.Or(checkNotNegative("SCAD.Lambda", p.Lambda), checkParameter("SCAD.Gamma", p.Gamma, p.Gamma > 2, "greater than 2"))
}

func (p *SCAD[T]) scalar() (Operator[T], scalarprox.Penalty) {
	return p, scalarprox.Penalty{Form: scalarprox.SCADForm{}, Lambda: float64(p.Lambda), Shape: float64(p.Gamma)}
}
