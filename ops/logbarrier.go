package ops

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// LogBarrier is the penalty
//
//	−Lambda·Σ log x[i] where every x[i] > 0, and +Inf elsewhere
//
// Goroutines may share one.
type LogBarrier[T vec.Float] struct{ Lambda T }

// Prox sets each entry to the positive root of u² − x[i]·u = step·Lambda. It returns
// nothing below the smallest normal number, so that the Value is finite even for a step of 0.
func (p *LogBarrier[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	root := math.Sqrt(float64(step)) * math.Sqrt(float64(p.Lambda)) // their product could overflow
	for i, v := range x {
		// The roots are half ± radius. The one of larger magnitude does not cancel.
		half := math.Abs(float64(v)) / 2
		square := half*half + root*root
		radius := math.Sqrt(square)
		if !(square >= floats.SmallestNormal[float64]() && square <= math.MaxFloat64) {
			radius = math.Hypot(half, root)
		}
		u := half + radius
		if v < 0 && u > 0 {
			u = root * (root / u)
		}
		dst[i] = max(T(u), floats.SmallestNormal[T]())
	}
}

// Value returns the penalty at x. The test of the signs is exact.
func (p *LogBarrier[T]) Value(x []T) T {
	if value := boxValue(x, 0, floats.Inf[T]()); value != 0 {
		return value
	}
	var buffer [bufferLen]T
	sum := 0.0
	for i := 0; i < len(x); i += bufferLen {
		logs := buffer[:min(bufferLen, len(x)-i)]
		vec.Log(logs, x[i:i+len(logs)])
		sum -= float64(vec.Sum(logs))
	}
	return T(float64(p.Lambda) * sum)
}

// Validate requires a finite Lambda > 0.
func (p *LogBarrier[T]) Validate(int) error {
	if p == nil {
		return nilError("LogBarrier")
	}
	return checkPositive("LogBarrier.Lambda", p.Lambda)
}
