package regress

import (
	"math"

	"github.com/proxstep/proxstep/regress/internal/descent"
)

// A certificate measures the distance from optimality, in normalised units.
type certificate struct {
	gap       float64 // a duality gap, but for what the residual covers
	residual  float64 // the unbalanced gradient of the coefficients that the gap leaves out
	violation descent.Violation
}

// certify judges u in the whole problem, unless the budget runs out first. It may
// leave the gap at +Inf if that is plainly more than wanted.
func (e *engine) certify(wanted float64) (c certificate, finished bool) {
	p, selector := e.Penalty, e.selector
	if p.SetCurvature(e.curvature); !e.smooth.correlate() {
		return c, false
	}
	p.Adapt(e.U, e.Correlations)
	var margin float64
	if p.Free {
		margin = 2 * e.noise
	}
	// Most rounds are far from the end, and a few columns are enough to show it.
	selector.Choose(e.curvature, margin)
	if c.violation = e.Measure(selector.Chosen, e.Correlations, e.curvature); c.violation.Gain > wanted {
		c.gap = math.Inf(1)
		return c, e.Budget.Err() == nil
	}
	if selector.Sharpen() {
		p.Adapt(e.U, e.Correlations)
		selector.Choose(e.curvature, margin)
		c.violation = e.Measure(selector.Chosen, e.Correlations, e.curvature)
	}
	suspects := selector.Suspects()
	if selector.Incomplete() {
		c.violation = e.Measure(suspects, e.Correlations, e.curvature)
	}
	if p.Convex {
		c.gap, c.residual = e.dualityGap(suspects)
	} else {
		c.residual = c.violation.Norm
	}
	return c, e.Budget.Err() == nil
}

// dualityGap returns the gap between u and the better of two dual points: the
// residual, and the residual scaled into the dual's domain. Only the suspects add
// to it. The correlations of free coefficients are returned apart, as a norm.
func (e *engine) dualityGap(suspects []int) (gap, residual float64) {
	p := e.Penalty
	scale := p.DualScale(e.Correlations, suspects, e.Budget)
	gap, residual = p.Gap(e.U, e.Correlations, scale, suspects, e.Budget)
	if gap += e.smooth.gap(scale); scale < 1 && !p.Lasso && !p.HasBlocks {
		if unscaled, _ := p.Gap(e.U, e.Correlations, 1, suspects, e.Budget); unscaled < gap {
			gap = unscaled
		}
	}
	return gap, residual
}
