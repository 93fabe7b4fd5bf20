package multistep

// A growthMonitor recognises a run that is leaving for infinity, long before it
// overflows.
//
// A growing residual alone proves little, since it grows on leaving a saddle point
// for as long as the start was close. A step that is too long overshoots as well:
// it moves further than the length of the point it lands on.
//
// A problem with no solution may instead run away at a steady residual, until
// ‖x‖ is so large that any relative test is met.
type growthMonitor struct {
	record            float64 // the residual to beat for another rise
	rises, overshoots int

	// The residual has stayed within a factor 2 of steady since ‖x‖ was about
	// normLimit/runawayFactor.
	steady, normLimit float64
}

const (
	// The limits amount to growth by at least 1e45, or by 1e8 while overshooting.
	riseFactor, maxRises, maxOvershoots = 1.5, 256, 48

	runawayFactor = 100
)

// referenceNorm takes note of a step, and returns the norm to judge its residual by:
// that of x⁺, unless the run is running away.
func (g *growthMonitor) referenceNorm(step measurement) float64 {
	if step.residual >= 2*g.steady || 2*step.residual < g.steady {
		g.steady, g.normLimit = step.residual, runawayFactor*(step.norm+step.residual)
	}
	if step.norm > g.normLimit {
		return g.normLimit
	}
	return step.norm
}

// leapt precedes referenceNorm. It reports a runaway that has gone in one step to where
// its residual is lost in rounding, and may be 0.
func (g *growthMonitor) leapt(step measurement, epsilon float64) bool {
	return g.steady > 0 && g.lostInRounding(measurement{residual: max(g.steady, step.residual), norm: step.norm}, epsilon)
}

// lostInRounding follows referenceNorm. It reports a runaway whose steps are about to be lost
// in the rounding of x, where it would seem to stop.
func (g *growthMonitor) lostInRounding(step measurement, epsilon float64) bool {
	return step.norm > g.normLimit && step.residual < 2*roundingFloor*epsilon*step.norm
}

// diverged takes note of a step, and reports whether the residual has exploded.
func (g *growthMonitor) diverged(step measurement) bool {
	if step.residual <= g.record {
		return false
	}
	g.record = riseFactor * step.residual
	g.rises++
	if step.residual >= step.norm {
		g.overshoots++
	}
	return g.rises >= maxRises || g.overshoots >= maxOvershoots
}
