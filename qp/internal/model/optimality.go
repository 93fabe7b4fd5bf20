package model

import (
	"cmp"
	"math"

	"github.com/proxstep/proxstep/internal/small"
	"github.com/proxstep/proxstep/vec"
)

// A Report measures the candidate, in the user's units.
type Report struct {
	Objective, PrimalResidual, DualResidual, Gap float64

	gapTerms       float64 // the sum of the magnitudes of the terms of Gap
	objectiveTerms float64 // |xᵀPx| + |Linearᵀx|
}

const (
	// A residual is judged against its own terms. Those may all be 0 at the answer, so
	// it is also allowed floorShare of Tol times the problem's size. Lest that hide a part
	// in small units, it is no more than negligible times that size, nor more than Tol.
	floorShare, negligible = 1e-3, 1e-12
	// An x that runs away has large terms, which could excuse any violation. So none may exceed
	// ceilingShare of Tol times the greatest length in the data.
	ceilingShare = 100
	// sumRounding is what a sum and a linear solve may lose, relative to their terms.
	sumRounding = 64 * 0x1p-52
	// dataRoundings is how many roundings, in the user's type, the data may have had.
	dataRoundings = 4
)

// Evaluate brings Values and Residual up to date with X and Duals.
func (p *Model) Evaluate() {
	p.A.Mul(p.Values[p.N:], p.X)
	p.P.Mul(p.px, p.X)
	p.A.MulTrans(p.aty, p.Duals[p.N:])
	px, aty, linear, duals := p.px[:len(p.Residual)], p.aty[:len(p.Residual)], p.Linear[:len(p.Residual)], p.Duals[:len(p.Residual)]
	for j := range p.Residual {
		p.Residual[j] = px[j] + linear[j] + aty[j] + duals[j]
	}
}

// Work returns the cost of [Model.Evaluate], in the units of a [deadline.Budget].
func (p *Model) Work() int { return 2*p.A.Work() + p.P.Work() + 4*sparseShare*(p.N+p.M) }

// Measure moves X within its bounds, evaluates it, and fills in the Report.
func (p *Model) Measure() {
	first := p.FirstConstraint()
	if p.Bounded {
		vec.ClampEach(p.X, p.X, p.Lower[:p.N], p.Upper[:p.N])
	}
	p.Evaluate()
	// The gap is xᵀPx + Linearᵀx + Σ y·bound. As xᵀResidual + Σ y·(bound − C·x), its large
	// terms have cancelled.
	var quadratic, linear, gap, stationarity float64
	px, costs, residual := p.px[:len(p.X)], p.Linear[:len(p.X)], p.Residual[:len(p.X)]
	for j, v := range p.X {
		quadratic, linear, gap = quadratic+v*px[j], linear+v*costs[j], gap+v*residual[j]
		if r := math.Abs(residual[j]); r > stationarity {
			stationarity = r
		}
	}
	gapTerms, violation := math.Abs(gap), 0.0
	values := p.Values[first:]
	lower, upper, duals := p.Lower[first:][:len(values)], p.Upper[first:][:len(values)], p.Duals[first:][:len(values)]
	for i, v := range values {
		if !(v >= lower[i] && v <= upper[i]) {
			violation = max(violation, lower[i]-v, v-upper[i])
		}
		if y := duals[i]; y != 0 {
			term := y * (p.Bound(first+i, y) - v)
			gap, gapTerms = gap+term, gapTerms+math.Abs(term)
		}
	}
	p.Report = Report{
		Objective: quadratic/2 + linear, PrimalResidual: violation, DualResidual: stationarity, Gap: math.Abs(gap),
		gapTerms: gapTerms, objectiveTerms: math.Abs(quadratic) + math.Abs(linear),
	}
}

// Optimal reports whether the candidate, as last measured, meets the tolerance.
func (p *Model) Optimal(s *Scale) bool {
	if !(p.PrimalResidual+p.DualResidual+p.gapTerms+p.objectiveTerms <= math.MaxFloat64) {
		return false
	}
	// Most answers of an active-set method are good to rounding, and need no closer look.
	primal, dual := small.Largest(p.X, s.Constraints[:p.N]), small.Largest(p.Linear, s.Variables)
	if p.gapTerms <= p.Tol*p.objectiveTerms &&
		p.PrimalResidual <= p.floor(size{typical: primal}, s.finestConstraint) &&
		p.DualResidual <= p.floor(size{typical: dual}, s.finestGradient) {
		return true
	}
	sizes := p.sizes(p.X, s)
	return p.feasible(s, sizes) && p.stationary(s, sizes) && p.complementary(s, sizes)
}

// Feasible reports whether the candidate, as last measured, meets the constraints.
func (p *Model) Feasible(s *Scale) bool { return p.feasible(s, p.sizes(p.X, s)) }

// NearlyFeasible is Feasible for a tolerance that is no finer than the data.
func (p *Model) NearlyFeasible(s *Scale) bool {
	defer func(tol float64) { p.Tol = tol }(p.Tol)
	p.Tol = max(p.Tol, p.Precision)
	return p.Feasible(s)
}

// Tolerates reports whether constraint i may be violated by so much at x, with room to spare.
func (p *Model) Tolerates(i int, violation float64, x []float64, s *Scale) bool {
	return 2*violation <= p.Tol*p.constraintTerms(i, x)+p.floor(p.sizes(x, s).primal, 1/s.Constraints[i])
}

// A size is that of a vector in equilibrated units, which is typical for the problem even
// where the vector is 0, and the error that rounding may leave in any of its entries.
type size struct {
	noise, typical float64
	limit          float64 // unless 0, the most that those two excuse, in the user's units
}

type sizes struct {
	primal, dual size
	ceiling      float64 // no violation may exceed it, however large its terms
}

// lengths returns the least and the greatest that the data give, in equilibrated units, or
// two ones if they give none. One is the given length, unless that is 0 or infinite.
func (p *Model) lengths(s *Scale, given float64) (least, greatest float64) {
	least = math.Inf(1)
	consider := func(length float64) {
		if length > 0 && length < least {
			least = length
		}
		if length > greatest && length <= math.MaxFloat64 {
			greatest = length
		}
	}
	consider(given)
	for i := p.FirstConstraint(); i < len(s.Constraints); i++ {
		consider(math.Abs(p.Lower[i]) * s.Constraints[i])
		consider(math.Abs(p.Upper[i]) * s.Constraints[i])
	}
	if greatest == 0 {
		return 1, 1
	}
	return least, greatest
}

func (p *Model) sizes(x []float64, s *Scale) sizes {
	primal, linear, curvature := small.Largest(x, s.Constraints[:p.N]), small.Largest(p.Linear, s.Variables), 0.0
	for j, unit := range s.Variables {
		if c := p.Hessian.Diagonal[j] * unit * unit; c > curvature {
			curvature = c
		}
	}
	least, greatest := p.lengths(s, linear/curvature)
	typical := max(primal, floorShare*least) // for an x of 0
	gradient, dual := max(linear, small.Largest(p.px, s.Variables)), cmp.Or(max(linear, curvature*typical), 1)
	z := sizes{primal: size{typical: typical}, dual: size{typical: dual}, ceiling: ceilingShare * p.Tol * greatest}
	share := p.rounding()
	if s.Lenient {
		share = min(p.Tol, sumRounding+dataRoundings*p.Epsilon)
		if p.Hessian.Singular {
			gradient = max(gradient, curvature*min(primal, greatest))
		}
	} else {
		// The units may be a poor guess, so the user's own have a say too.
		z.primal.limit = p.Tol * max(1, vec.NormInf(x))
		z.dual.limit = p.Tol * max(cmp.Or(vec.NormInf(p.Linear), 1), vec.NormInf(p.px))
	}
	z.primal.noise, z.dual.noise = share*primal, share*gradient
	return z
}

// floor returns the residual that is allowed whatever its own terms are, for an entry
// whose equilibrated unit is given in the user's.
func (p *Model) floor(s size, unit float64) float64 {
	floor := min(p.Tol, min(floorShare*p.Tol, negligible)*s.typical*unit) + s.noise*unit
	if s.limit > 0 && floor > s.limit {
		return s.limit
	}
	return floor
}

// rounding never exceeds Tol, so that a tolerance that cannot be met is not said to be.
func (p *Model) rounding() float64 { return min(sumRounding, p.Tol) }

func (p *Model) constraintTerms(i int, x []float64) float64 {
	if i < p.N {
		return math.Abs(x[i])
	}
	return p.A.AbsDot(i-p.N, x)
}

// BeyondCeiling reports whether a row is violated by more than any terms could excuse.
func (p *Model) BeyondCeiling(s *Scale) bool { return p.exceeds(p.sizes(p.X, s).ceiling, s) }

func (p *Model) exceeds(ceiling float64, s *Scale) bool {
	n := p.N
	return small.Violations(p.Certificate[n:], p.Values[n:], p.Lower[n:], p.Upper[n:], s.Constraints[n:]) > ceiling
}

func (p *Model) feasible(s *Scale, z sizes) bool {
	if p.exceeds(z.ceiling, s) {
		return false
	}
	for i := p.N; i < len(p.Values); i++ {
		v := p.Values[i]
		if v >= p.Lower[i] && v <= p.Upper[i] {
			continue
		}
		excess := max(p.Lower[i]-v, v-p.Upper[i]) - p.floor(z.primal, 1/s.Constraints[i])
		if !(excess <= p.Tol*math.Abs(v) || excess <= p.Tol*p.constraintTerms(i, p.X)) {
			return false
		}
	}
	return true
}

// dualTerms sets terms to |P|·|x| + |A|ᵀ·|y| + |Linear|.
func (p *Model) dualTerms() {
	for j, v := range p.Linear {
		p.terms[j] = math.Abs(v)
	}
	p.P.AddAbsTrans(p.terms, p.X)
	p.A.AddAbsTrans(p.terms, p.Duals[p.N:])
}

// stationary gives the terms that cancel within P·x and Aᵀ·y only a small share of the
// tolerance. They grow without bound when x or y runs away.
func (p *Model) stationary(s *Scale, z sizes) bool {
	summed := false
	for j, r := range p.Residual {
		net := math.Abs(p.Linear[j]) + math.Abs(p.px[j]) + math.Abs(p.aty[j])
		excess := math.Abs(r) - p.Tol*net - p.floor(z.dual, s.Constraints[j])
		if excess <= 0 {
			continue
		}
		if !summed {
			p.dualTerms()
			summed = true
		}
		if !(excess <= (floorShare*p.Tol+p.rounding())*p.terms[j]) {
			return false
		}
	}
	return true
}

// complementary tests the gap, less the part of it that is within the precision of the data.
func (p *Model) complementary(s *Scale, z sizes) bool {
	excess := p.gapTerms - p.Tol*p.objectiveTerms - p.floor(size{typical: z.primal.typical}, z.dual.typical)
	if excess <= 0 {
		return true
	}
	share := min(p.Tol, p.Precision)
	for i, y := range p.Duals {
		if y != 0 {
			noise := share*p.constraintTerms(i, p.X) + z.primal.noise/s.Constraints[i]
			excess -= math.Abs(y) * min(noise, math.Abs(p.Bound(i, y)-p.Values[i]))
		}
	}
	p.dualTerms()
	var noise float64
	for j, v := range p.X {
		noise += math.Abs(v) * (p.rounding()*p.terms[j] + z.dual.noise*s.Constraints[j])
	}
	return excess <= min(noise, math.Abs(vec.Dot(p.X, p.Residual)))
}
