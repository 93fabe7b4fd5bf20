package curvature

import (
	"math"

	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/vec"
)

// An Operator has the methods of ops.Operator, which this package cannot name.
type Operator[T vec.Float] interface {
	Prox(dst, x []T, step T)
	Value(x []T) T
	Validate(dim int) error
}

// A Term is what a separable operator does to one entry x. With u = x − Center it is
//
//	Factor·(L1·|u| + ½·L2·u² + Penalty(u))    for Lower ≤ x ≤ Upper
//
// If Penalty has a Form, L1 and L2 are 0.
type Term struct {
	Factor, L1, L2       float64
	Penalty              scalarprox.Penalty
	Center, Lower, Upper float64
}

// Convex reports whether the term is known to be.
func (t *Term) Convex() bool { return t.Penalty.Form == nil || t.Penalty.Convex() }

// Prox returns the minimiser of step times the term plus ½(x − v)².
func (t *Term) Prox(v, step float64) float64 {
	u, weight := v-t.Center, min(step*t.Factor, math.MaxFloat64)
	if t.Penalty.Form != nil {
		u = t.Penalty.Prox(u, weight, t.Lower-t.Center, t.Upper-t.Center)
	} else {
		u = (u - max(-weight*t.L1, min(u, weight*t.L1))) / (1 + weight*t.L2)
	}
	return max(t.Lower, min(t.Center+u, t.Upper))
}

// Piece returns the interval of u on which the term is smooth, and its derivatives at
// u. At the end of an interval, it is the one that direction points into.
func (t *Term) Piece(u, direction float64) scalarprox.Piece {
	p := scalarprox.Piece{Lower: math.Inf(-1), Upper: math.Inf(1)}
	if u == 0 {
		u = math.Copysign(0, direction)
	}
	switch {
	case t.Factor == 0:
	case t.Penalty.Form != nil:
		p = t.Penalty.Piece(u)
		if direction > 0 && p.Upper == u || direction < 0 && p.Lower == u {
			p = t.Penalty.Piece(math.Nextafter(u, direction*math.Inf(1)))
		}
		if slope, _ := t.Penalty.Minorant(); u == 0 && math.IsInf(slope, 1) {
			p.Slope = math.Copysign(slope, direction) // the penalty jumps
		}
	default:
		p.Slope, p.Curvature = math.Copysign(t.L1, u)+t.L2*u, t.L2
		if t.L1 > 0 && math.Signbit(u) {
			p.Upper = 0
		} else if t.L1 > 0 {
			p.Lower = 0
		}
	}
	return scalarprox.Piece{
		Lower: max(p.Lower, t.Lower-t.Center), Upper: min(p.Upper, t.Upper-t.Center),
		Slope: t.Factor * p.Slope, Curvature: t.Factor * p.Curvature,
	}
}
