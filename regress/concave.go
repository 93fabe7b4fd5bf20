package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/vec"
)

type concaveKind uint8

const (
	logSumKind concaveKind = iota
	mcpKind
	scadKind
	l0Kind
)

// concave is a multiple of one of the nonconvex penalties of package ops. Their
// formulas take the coefficient in the penalty's units, z = u·size·ratio.
type concave struct {
	unbounded
	loss                    *loss
	kind                    concaveKind
	multiple, lambda, shape float64 // the shape is Theta or Gamma

	shrinkages []vec.Shrinkage[float64] // of the log-sum, whose jump is slow to find
	known      []bool
}

// step returns the step of the prox that minimises along coordinate j.
func (c *concave) step(j int) float64 { return c.multiple * c.loss.ratios[j] * c.loss.ratios[j] }

func (c *concave) minimiser(j int, v float64) float64 {
	unit := c.loss.size * c.loss.ratios[j]
	var curve scalarprox.Curve[float64]
	switch c.kind {
	case logSumKind:
		if !c.known[j] {
			c.shrinkages[j], c.known[j] = vec.LogSumShrinkage(c.step(j)*c.lambda, c.shape), true
		}
		z := [1]float64{v * unit}
		vec.Shrink(z[:], z[:], &c.shrinkages[j])
		return z[0] / unit
	case mcpKind:
		curve = scalarprox.MCP(c.step(j), c.lambda, c.shape)
	case scadKind:
		curve = scalarprox.SCAD(c.step(j), c.lambda, c.shape)
	case l0Kind:
		curve = scalarprox.L0(c.step(j), c.lambda)
	}
	return curve.At(v*unit) / unit
}

func (c *concave) value(j int, u float64) float64 {
	z, value := math.Abs(u)*c.loss.size*c.loss.ratios[j], 0.0
	switch {
	case c.kind == logSumKind:
		value = scalarprox.LogSumValue(z, c.lambda, c.shape)
	case c.kind == mcpKind:
		value = scalarprox.MCPValue(z, c.lambda, c.shape)
	case c.kind == scadKind:
		value = scalarprox.SCADValue(z, c.lambda, c.shape)
	case u != 0:
		value = c.lambda
	}
	return c.multiple * value / c.loss.size / c.loss.size
}

// minorant returns a slope and a height with penalty(z) ≥ min(slope·|z|, height).
func (c *concave) minorant() (slope, height float64) {
	switch c.kind {
	case logSumKind:
		return c.lambda * math.Ln2 / c.shape, c.lambda * math.Ln2
	case mcpKind:
		return c.lambda / 2, c.shape * c.lambda * c.lambda / 2
	case scadKind:
		return c.lambda, c.lambda * c.lambda
	default:
		return math.Inf(1), c.lambda
	}
}

// fillZone sets widths to the dead zone of the minorant, which lies within c's own.
func (c *concave) fillZone(widths []float64) {
	slope, height := c.minorant()
	slope, jump := c.multiple*slope/c.loss.size, math.Sqrt(2*c.multiple*height)/c.loss.size
	for j, ratio := range c.loss.ratios {
		widths[j] = min(slope*ratio, jump)
	}
}
