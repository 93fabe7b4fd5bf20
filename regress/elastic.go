package regress

import "math"

// elastic is the penalty l1ⱼ·|u| + ½·curvatureⱼ·u² within bounds. It covers the
// lasso with or without weights, ridge, the elastic net, boxes and no penalty.
type elastic struct {
	loss *loss
	l1   []float64
	l2   float64 // in the user's units

	boxed                bool
	lower, upper         float64   // in the user's units
	lowerEach, upperEach []float64 // replace them unless nil
}

func (e *elastic) isLasso() bool { return e.l2 == 0 && !e.boxed }

func (e *elastic) mayExcludeZero() bool { return e.lowerEach != nil || e.lower > 0 || e.upper < 0 }

func (e *elastic) bounds(j int) (lower, upper float64) {
	if e.lowerEach != nil {
		return e.lowerEach[j], e.upperEach[j]
	}
	return e.lower, e.upper
}

// box returns the range of uⱼ.
func (e *elastic) box(j int) (lower, upper float64) {
	lower, upper = e.bounds(j)
	inward := e.loss.inward(j)
	return lower * inward, upper * inward
}

func (e *elastic) clamp(j int, u float64) float64 {
	if !e.boxed {
		return u
	}
	lower, upper := e.box(j)
	return min(max(u, lower), upper)
}

func (e *elastic) curvature(j int) float64 {
	if e.l2 == 0 {
		return 0
	}
	return e.l2 * e.loss.ratios[j] * e.loss.ratios[j]
}

func (e *elastic) minimiser(j int, v float64) float64 {
	u := soft(v, e.l1[j])
	if e.l2 != 0 {
		u /= 1 + e.curvature(j)
	}
	if e.boxed {
		return e.clamp(j, u)
	}
	return u
}

func (e *elastic) value(j int, u float64) float64 {
	return e.l1[j]*math.Abs(u) + e.curvature(j)*u*u/2
}

// slope returns the derivative at a u other than 0.
func (e *elastic) slope(j int, u float64) float64 {
	return math.Copysign(e.l1[j], u) + e.curvature(j)*u
}

// smoothAt reports whether u is off 0 and inside its bounds.
func (e *elastic) smoothAt(j int, u float64) bool {
	return u != 0 && (!e.boxed || e.inside(j, u))
}

func (e *elastic) inside(j int, u float64) bool {
	lower, upper := e.box(j)
	return lower < u && u < upper
}

// piece returns the kinks or bounds on either side of a u that is on neither.
func (e *elastic) piece(j int, u float64) (lower, upper float64) {
	lower, upper = math.Inf(-1), math.Inf(1)
	if e.boxed {
		lower, upper = e.box(j)
	}
	switch {
	case e.l1[j] == 0:
		return lower, upper
	case u > 0:
		return max(lower, 0), upper
	default:
		return lower, min(upper, 0)
	}
}

func (e *elastic) dualLimit(j int, correlation float64) float64 {
	if e.l1[j] > 0 && math.IsInf(e.clamp(j, math.Copysign(math.Inf(1), correlation)), 0) {
		return e.l1[j]
	}
	return math.Inf(1)
}

func (e *elastic) fenchelGap(j int, u, theta float64) (gap float64, free bool) {
	// The conjugate is θw − h(w), for the w that maximises that.
	w := soft(theta, e.l1[j])
	if w != 0 {
		w /= e.curvature(j)
	}
	if w = e.clamp(j, w); math.IsInf(w, 0) {
		return math.Inf(1), e.l1[j] == 0
	}
	if w == u {
		return 0, false
	}
	if lower, upper := e.bounds(j); e.l1[j] == 0 && e.l2 == 0 && math.IsInf(upper-lower, 1) && math.Abs(w-u) > 1 {
		return 0, true // it is free in one direction, and too far from its bound to feel it
	}
	return e.value(j, u) - e.value(j, w) + theta*(w-u), false
}
