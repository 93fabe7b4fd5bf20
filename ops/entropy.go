package ops

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// Entropy is the penalty
//
//	Lambda·Σ x[i]·log x[i] where every x[i] ≥ 0, and +Inf elsewhere
//
// with 0·log 0 = 0. That is minus Shannon's entropy, so it favours entries that are
// positive and even. Goroutines may share one.
type Entropy[T vec.Float] struct{ Lambda T }

// Beyond this magnitude of its argument a, Wright's ω(a) is eᵃ or a to within rounding.
const omegaIsExponential, omegaIsLinear = -37, 0x1p64

// Prox sets each entry to the root of u + t·(1 + log u) = x[i], where t = step·Lambda.
// That is t·ω(x[i]/t − 1 − log t), for Wright's function ω. It works in float64.
func (p *Entropy[T]) Prox(dst, x []T, step T) {
	t := cappedProduct(float64(step), float64(p.Lambda))
	if t < floats.SmallestNormal[float64]() {
		vec.Clamp(dst, x, 0, floats.Inf[T]())
		return
	}
	requirePair(dst, x)
	logT := math.Log(t)
	for i, v := range x {
		switch exponent := float64(v)/t - 1; {
		case exponent-logT < omegaIsExponential:
			dst[i] = T(math.Exp(exponent))
		case exponent < omegaIsLinear:
			dst[i] = T(t * omega(exponent-logT))
		default:
			dst[i] = v
		}
	}
}

// omega returns the w with w + log w = a, by the iteration of Fritsch, Shafer and Crowley.
func omega(a float64) float64 {
	w := a
	if a < 2 {
		w = math.Exp(a)
		w /= 1 + w/2
	}
	// Each step raises the relative error to the fourth power, so one this small is the last.
	const lastChange = 1e-4
	for change := 1.0; math.Abs(change) > lastChange; w += w * change {
		residual := a - w - math.Log(w)
		q := 2 * (1 + w) * (1 + w + 2.0/3*residual)
		change = residual * (q - residual) / ((1 + w) * (q - 2*residual))
	}
	return w
}

// Value returns the penalty at x. The test of the signs is exact.
func (p *Entropy[T]) Value(x []T) T {
	if value := boxValue(x, 0, floats.Inf[T]()); value != 0 {
		return value
	}
	var buffer [bufferLen]T
	sum := 0.0
	for i := 0; i < len(x); i += bufferLen {
		n := min(bufferLen, len(x)-i)
		part, logs := x[i:i+n], buffer[:n]
		vec.Clamp(logs, part, floats.SmallestNormal[T](), floats.Inf[T]()) // so that 0·log 0 is 0
		vec.Log(logs, logs)
		sum += float64(vec.Dot(part, logs))
	}
	return T(weighted(float64(p.Lambda), sum))
}

// Validate requires a finite Lambda ≥ 0.
func (p *Entropy[T]) Validate(int) error {
	if p == nil {
		return nilError("Entropy")
	}
	return checkNotNegative("Entropy.Lambda", p.Lambda)
}
