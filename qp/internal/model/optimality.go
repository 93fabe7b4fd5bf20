package model

import (
	"math"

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
	first := p.N
	if p.Bounded {
		first = 0
		vec.ClampEach(p.X, p.X, p.Lower[:p.N], p.Upper[:p.N])
	}
	p.Evaluate()
	quadratic, linear := vec.Dot(p.X, p.px), vec.Dot(p.X, p.Linear)
	// The gap is xᵀPx + Linearᵀx + Σ y·bound. In this form its large terms have cancelled.
	gap := vec.Dot(p.X, p.Residual)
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
		Objective: quadratic/2 + linear, PrimalResidual: violation, DualResidual: vec.NormInf(p.Residual), Gap: math.Abs(gap),
		gapTerms: gapTerms, objectiveTerms: math.Abs(quadratic) + math.Abs(linear),
	}
}

// Optimal reports whether the candidate, as last measured, meets the tolerance.
func (p *Model) Optimal(s *Scale) bool {
	if !(p.PrimalResidual+p.DualResidual+p.gapTerms+p.objectiveTerms <= math.MaxFloat64) {
		return false
	}
	// Most answers of an active-set method are good to rounding, and need no closer look.
	primal, dual := Largest(p.X, s.Constraints), Largest(p.Linear, s.Variables)
	if p.gapTerms <= p.Tol*p.objectiveTerms &&
		p.PrimalResidual <= p.floor(size{0, primal}, 1/vec.NormInf(s.Constraints)) &&
		p.DualResidual <= p.floor(size{0, dual}, 1/vec.NormInf(s.Variables)) {
		return true
	}
	sizes := p.sizes(p.X, s)
	return p.feasible(s, sizes) && p.stationary(s, sizes) && p.complementary(s, sizes)
}

// Feasible reports whether the candidate, as last measured, meets the constraints.
func (p *Model) Feasible(s *Scale) bool { return p.feasible(s, p.sizes(p.X, s)) }

// Tolerates reports whether constraint i may be violated by so much at x, with room to spare.
func (p *Model) Tolerates(i int, violation float64, x []float64, s *Scale) bool {
	return 2*violation <= p.Tol*p.constraintTerms(i, x)+p.floor(p.sizes(x, s).primal, 1/s.Constraints[i])
}

// A size is that of a vector in equilibrated units, which is typical for the problem even
// where the vector is 0, and the error that rounding may leave in any of its entries.
type size struct{ noise, typical float64 }

type sizes struct{ primal, dual size }

func (p *Model) sizes(x []float64, s *Scale) sizes {
	primal, linear, curvature := Largest(x, s.Constraints), Largest(p.Linear, s.Variables), 0.0
	for j, unit := range s.Variables {
		curvature = max(curvature, p.Hessian.Diagonal[j]*unit*unit)
	}
	// The least length that the data give stands in for an x of 0.
	least := math.Inf(1)
	consider := func(length float64) {
		if length > 0 && length < least {
			least = length
		}
	}
	consider(linear / curvature)
	for i, factor := range s.Constraints {
		consider(math.Abs(p.Lower[i]) * factor)
		consider(math.Abs(p.Upper[i]) * factor)
	}
	if math.IsInf(least, 1) {
		least = 1
	}
	typical := max(primal, floorShare*least)
	share := p.rounding()
	if s.Lenient {
		share = min(p.Tol, sumRounding+dataRoundings*p.Epsilon)
	}
	dual := size{share * max(linear, Largest(p.px, s.Variables)), max(linear, curvature*typical)}
	if dual.typical == 0 {
		dual.typical = 1
	}
	return sizes{size{share * primal, typical}, dual}
}

// floor returns the residual that is allowed whatever its own terms are, for an entry
// whose equilibrated unit is given in the user's.
func (p *Model) floor(s size, unit float64) float64 {
	return min(p.Tol, min(floorShare*p.Tol, negligible)*s.typical*unit) + s.noise*unit
}

// rounding never exceeds Tol, so that a tolerance that cannot be met is not said to be.
func (p *Model) rounding() float64 { return min(sumRounding, p.Tol) }

func (p *Model) constraintTerms(i int, x []float64) float64 {
	if i < p.N {
		return math.Abs(x[i])
	}
	return p.A.AbsDot(i-p.N, x)
}

func (p *Model) feasible(s *Scale, z sizes) bool {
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
	excess := p.gapTerms - p.Tol*p.objectiveTerms - p.floor(size{0, z.primal.typical}, z.dual.typical)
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
