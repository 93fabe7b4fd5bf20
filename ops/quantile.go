package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/vec"
)

// Quantile is the pinball loss of quantile regression, as a penalty on residuals:
//
//	Lambda·Σ max(Level·x[i], (Level − 1)·x[i])
//
// If x holds observations less their predictions, it is least where a share Level of
// them is negative. Goroutines may share one.
type Quantile[T vec.Float] struct{ Lambda, Level T }

// Prox moves positive entries down by step·Lambda·Level, and negative ones up by
// step·Lambda·(1 − Level). Both stop at 0.
func (p *Quantile[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	down, up := step*(p.Lambda*p.Level), step*(p.Lambda*(1-p.Level))
	var buffer [bufferLen]T
	for i := 0; i < len(x); i += bufferLen {
		n := min(bufferLen, len(x)-i)
		vec.Clamp(buffer[:n], x[i:i+n], -up, down)
		vec.Axpy(dst[i:i+n], -1, buffer[:n], x[i:i+n])
	}
}

// Value returns the penalty at x.
func (p *Quantile[T]) Value(x []T) T {
	level, sum := float64(p.Level), 0.0
	for _, v := range x {
		sum += max(level*float64(v), (level-1)*float64(v))
	}
	return T(weighted(float64(p.Lambda), sum))
}

// Validate requires a finite Lambda ≥ 0, and a Level from 0 to 1.
func (p *Quantile[T]) Validate(int) error {
	if p == nil {
		return nilError("Quantile")
	}
	return cmp.Or(
		checkNotNegative("Quantile.Lambda", p.Lambda),
		checkParameter("Quantile.Level", p.Level, 0 <= p.Level && p.Level <= 1, "from 0 to 1"),
	)
}
