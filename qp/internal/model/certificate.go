package model

import (
	"math"

	"github.com/proxstep/proxstep/internal/small"
	"github.com/proxstep/proxstep/vec"
)

// A method's direction is a certificate plus noise. It is tried with its entries below
// each of these shares of the largest set to 0, so that it names as few as it can.
var cuts = [...]float64{1e-3, 1e-6, 1e-9, 1e-12}

// certificateShare is the part of Precision that a certificate may be out by.
const certificateShare = 0.25

// Infeasible reports whether multipliers of the rows, with those of the bounds that
// suit them best, prove that no point meets the constraints: Cᵀ·y = 0, while
// Σ y·bound < 0. The sum must be beyond what the tolerance allows near x.
func (p *Model) Infeasible(rowDuals, x []float64, s *Scale) bool {
	var top float64
	for i, y := range rowDuals {
		top = max(top, math.Abs(y)/s.Constraints[p.N+i])
	}
	if support, _ := p.combine(rowDuals, top*cuts[len(cuts)-1], s); !(support < 0) {
		return false
	}
	primal := p.sizes(x, s).primal
	for _, cut := range cuts {
		support, cancelled := p.combine(rowDuals, top*cut, s)
		if !cancelled || !(support < 0) {
			continue
		}
		var terms, floors float64
		for i, y := range p.Certificate {
			if y != 0 {
				terms += math.Abs(y * p.Bound(i, y))
				floors += math.Abs(y) * p.floor(primal, 1/s.Constraints[i])
			}
		}
		for j, v := range x {
			terms += p.terms[j] * math.Abs(v)
		}
		if support < -certificateShare*(min(p.Tol, p.Precision)*terms+floors) {
			return true
		}
	}
	return false
}

// combine builds a Certificate from the multipliers above a cut. It returns Σ y·bound,
// and whether the bounds could cancel all of Aᵀ·y.
func (p *Model) combine(rowDuals []float64, cut float64, s *Scale) (support float64, cancelled bool) {
	for k, y := range rowDuals {
		i := p.N + k
		p.Certificate[i] = 0
		if bound := p.Bound(i, y); math.Abs(y) > cut*s.Constraints[i] && !math.IsInf(bound, 0) {
			p.Certificate[i] = y
			support += y * bound
		}
	}
	sums := p.Certificate[:p.N]
	p.A.MulTrans(sums, p.Certificate[p.N:])
	clear(p.terms)
	p.A.AddAbsTrans(p.terms, p.Certificate[p.N:])
	cancelled = true
	for j, sum := range sums {
		sums[j] = 0
		switch bound := p.Bound(j, -sum); {
		case math.Abs(sum) <= certificateShare*p.Precision*p.terms[j]:
		case math.IsInf(bound, 0):
			cancelled = false
		default:
			sums[j] = -sum
			support -= sum * bound
		}
	}
	return support, cancelled
}

// Unbounded reports whether the objective falls for ever along a direction that no
// constraint blocks. That proves the problem unbounded only if it is feasible too.
func (p *Model) Unbounded(direction []float64, s *Scale) bool {
	if !(vec.Dot(p.Linear, direction) < 0) {
		return false
	}
	top, ray := small.Largest(direction, s.Constraints[:p.N]), p.Certificate[:p.N]
	for _, cut := range cuts {
		var slope, terms float64
		for j, v := range direction {
			ray[j] = 0
			if math.Abs(v) > top*cut*s.Variables[j] && math.IsInf(p.Bound(j, v), 0) {
				ray[j] = v
				slope, terms = slope+v*p.Linear[j], terms+math.Abs(v*p.Linear[j])
			}
		}
		if slope < -p.Precision*terms && p.unblocked(ray) && p.level(ray) {
			return true
		}
	}
	return false
}

// HeldByRounding reports whether the candidate lies so far along a direction of descent that
// only the rounding of P has stopped it.
func (p *Model) HeldByRounding() bool {
	const margin = 16
	var diagonal float64
	for j, v := range p.X {
		diagonal += p.Hessian.Diagonal[j] * v * v
	}
	return p.Objective < 0 && p.objectiveTerms < margin*(sumRounding+p.Epsilon)*diagonal
}

// unblocked reports whether no row moves towards a bound along ray.
func (p *Model) unblocked(ray []float64) bool {
	changes := p.Certificate[p.N:]
	p.A.Mul(changes, ray)
	for i, change := range changes {
		if !math.IsInf(p.Bound(p.N+i, change), 0) && !(math.Abs(change) <= certificateShare*p.Precision*p.A.AbsDot(i, ray)) {
			return false
		}
	}
	return true
}

// level reports whether P·ray is 0. The curvature itself may be no more than rounding, as
// any that is real ends the fall.
func (p *Model) level(ray []float64) bool {
	p.P.Mul(p.terms, ray)
	var curvature, noise float64
	for j, change := range p.terms {
		terms := p.P.AbsDot(j, ray)
		if !(math.Abs(change) <= certificateShare*p.Precision*terms) {
			return false
		}
		curvature, noise = curvature+change*ray[j], noise+(sumRounding+p.Epsilon)*terms*math.Abs(ray[j])
	}
	return curvature <= noise
}
