package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/scalarprox"
)

// huber is [ops.Huber], which on normalised coefficients keeps its form.
type huber struct {
	unbounded
	loss          *loss
	lambda, delta float64
}

func (h *huber) parameters(j int) (lambda, delta float64) {
	ratio := h.loss.ratios[j]
	return h.lambda * ratio * ratio, h.delta / ratio / h.loss.size
}

func (h *huber) minimiser(j int, v float64) float64 {
	lambda, delta := h.parameters(j)
	curve := scalarprox.Huber(1, lambda, delta)
	return curve.At(v)
}

func (h *huber) value(j int, u float64) float64 {
	lambda, delta := h.parameters(j)
	return scalarprox.HuberValue(math.Abs(u), lambda, delta)
}

func (h *huber) dualLimit(j int, _ float64) float64 {
	lambda, delta := h.parameters(j)
	return lambda * delta
}

func (h *huber) fenchelGap(j int, u, theta float64) (gap float64, free bool) {
	lambda, delta := h.parameters(j)
	if math.Abs(theta) > lambda*delta {
		return math.Inf(1), false
	}
	return h.value(j, u) + theta*(theta/lambda/2-u), false
}
