package regress

import "math"

// A separable penalty is a sum of one term hⱼ(uⱼ) ≥ 0 for each normalised
// coefficient, with hⱼ(0) = 0 unless a bound excludes 0.
type separable interface {
	// minimiser returns the global minimiser of hⱼ(u) + ½(u − v)².
	minimiser(j int, v float64) float64
	// value returns hⱼ(u) for a u within its bounds.
	value(j int, u float64) float64
	// bounds returns the range of xⱼ, in the user's units.
	bounds(j int) (lower, upper float64)
	// mayExcludeZero reports whether 0 might lie outside one of those ranges.
	mayExcludeZero() bool
}

// A convex penalty is a separable one with a known conjugate h*.
type convex interface {
	// dualLimit returns the size to which a correlation should be scaled down to
	// make a dual point, or +Inf if it needs none or none would help.
	dualLimit(j int, correlation float64) float64
	// fenchelGap returns hⱼ(u) + hⱼ*(θ) − θu, which may be +Inf. If no scaling of
	// θ could make that finite, it reports that the coefficient is free instead.
	fenchelGap(j int, u, theta float64) (gap float64, free bool)
}

// dualityGap returns the gap between u and the better of two dual points: the
// residual, and the residual scaled into the dual's domain. Only the suspects add
// to it. The correlations of free coefficients are returned apart, as a norm.
// Neither means anything if the budget runs out.
func dualityGap(penalty convex, w *workspace, suspects []int) (gap, residual float64) {
	l, u := &w.loss, w.u
	at := func(scale float64) (gap, residual float64) {
		gap = (1 - scale) * (1 - scale) * l.value
		for _, j := range suspects {
			if term, free := penalty.fenchelGap(j, u[j], scale*l.correlations[j]); free {
				residual += l.correlations[j] * l.correlations[j]
			} else {
				gap += term
			}
			if !w.budget.spend(2 * termWork) {
				break
			}
		}
		return gap, math.Sqrt(residual)
	}
	scale := 1.0
	for _, j := range suspects {
		size := math.Abs(l.correlations[j])
		if limit := penalty.dualLimit(j, l.correlations[j]); scale*size > limit {
			scale = limit / size * (1 - 2*epsilon)
		}
		if !w.budget.spend(termWork) {
			break
		}
	}
	gap, residual = at(scale)
	if scale < 1 {
		if unscaled, _ := at(1); unscaled < gap {
			gap = unscaled
		}
	}
	return gap, residual
}

// unbounded gives a penalty that is finite everywhere its bounds.
type unbounded struct{}

func (unbounded) bounds(int) (lower, upper float64) { return math.Inf(-1), math.Inf(1) }
func (unbounded) mayExcludeZero() bool              { return false }

// soft returns v moved towards 0 by threshold, and no further.
func soft(v, threshold float64) float64 {
	if size := math.Abs(v) - threshold; !(size <= 0) {
		return math.Copysign(size, v)
	}
	return 0
}
