package qptest

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/qp"
)

// dot returns Σ a·b, and the sum of the magnitudes of its terms.
func dot(a, b []float64) (sum, terms float64) {
	for i, v := range a {
		sum, terms = sum+v*b[i], terms+math.Abs(v*b[i])
	}
	return sum, terms
}

// Objective returns ½xᵀPx + Linearᵀx, and the sum of the magnitudes of its two terms.
func (p *Program) Objective(x []float64) (objective, terms float64) {
	var quadratic float64
	for j, v := range x {
		px, _ := dot(p.P.Row(j), x)
		quadratic += v * px / 2
	}
	linear, _ := dot(p.Linear, x)
	return quadratic + linear, math.Abs(quadratic) + math.Abs(linear)
}

// A constraint is a bound or a row, at some x.
type constraint struct{ value, terms, lower, upper float64 }

func (p *Program) constraints(x []float64) (all []constraint) {
	for j, v := range x {
		all = append(all, constraint{v, math.Abs(v), p.Lower[j], p.Upper[j]})
	}
	for i := range p.A.Rows {
		value, terms := dot(p.A.Row(i), x)
		all = append(all, constraint{value, terms, p.RowLower[i], p.RowUpper[i]})
	}
	return all
}

// bound returns the one that a multiplier presses on.
func (c constraint) bound(dual float64) float64 {
	if dual > 0 {
		return c.upper
	}
	return c.lower
}

// Violation returns the most by which x misses a constraint: as it is, and relative to 1
// plus the constraint's terms.
func (p *Program) Violation(x []float64) (absolute, relative float64) {
	for _, c := range p.constraints(x) {
		miss := max(0, c.lower-c.value, c.value-c.upper)
		absolute, relative = max(absolute, miss), max(relative, miss/(1+c.terms))
	}
	return absolute, relative
}

// forces returns entry j of Aᵀ·RowDuals + BoundDuals, and the size of its terms.
func (p *Program) forces(s *qp.Solution[float64], j int) (sum, terms float64) {
	sum, terms = s.BoundDuals[j], math.Abs(s.BoundDuals[j])
	for i, y := range s.RowDuals {
		term := y * p.A.Row(i)[j]
		sum, terms = sum+term, terms+math.Abs(term)
	}
	return sum, terms
}

func dual(s *qp.Solution[float64], i int) float64 {
	if i < len(s.X) {
		return s.BoundDuals[i]
	}
	return s.RowDuals[i-len(s.X)]
}

// CheckOptimal tests the Karush–Kuhn–Tucker conditions, each to tol times 1 plus its terms.
func (p *Program) CheckOptimal(s *qp.Solution[float64], tol float64) error {
	if _, violation := p.Violation(s.X); !(violation <= tol) {
		return fmt.Errorf("a constraint is violated by %g of its terms", violation)
	}
	for j, linear := range p.Linear {
		px, pTerms := dot(p.P.Row(j), s.X)
		force, forceTerms := p.forces(s, j)
		if r := px + linear + force; !(math.Abs(r) <= tol*(1+pTerms+math.Abs(linear)+forceTerms)) {
			return fmt.Errorf("entry %d of the Lagrangian's gradient is %g", j, r)
		}
	}
	_, terms := p.Objective(s.X)
	for i, c := range p.constraints(s.X) {
		if y := dual(s, i); y != 0 && !(math.Abs(y*(c.bound(y)-c.value)) <= tol*(1+terms+math.Abs(y)*c.terms)) {
			return fmt.Errorf("constraint %d has the multiplier %g at %g, between %g and %g", i, y, c.value, c.lower, c.upper)
		}
	}
	return nil
}

// CheckInfeasible tests that the duals are a Farkas certificate.
func (p *Program) CheckInfeasible(s *qp.Solution[float64], tol float64) error {
	for j := range s.X {
		if force, terms := p.forces(s, j); !(math.Abs(force) <= tol*terms) {
			return fmt.Errorf("the certificate leaves %g of variable %d", force, j)
		}
	}
	if support := p.support(s); !(support < 0) {
		return fmt.Errorf("the certificate's bounds add up to %g", support)
	}
	return nil
}

// DualResidual returns the largest magnitude in the gradient of the Lagrangian.
func (p *Program) DualResidual(s *qp.Solution[float64]) (residual float64) {
	for j, linear := range p.Linear {
		px, _ := dot(p.P.Row(j), s.X)
		force, _ := p.forces(s, j)
		residual = max(residual, math.Abs(px+linear+force))
	}
	return residual
}

// Gap returns the distance between the primal and the dual objective.
func (p *Program) Gap(s *qp.Solution[float64]) float64 {
	objective, _ := p.Objective(s.X)
	linear, _ := dot(p.Linear, s.X)
	return math.Abs(2*objective - linear + p.support(s))
}

// support returns the sum of each multiplier times its bound.
func (p *Program) support(s *qp.Solution[float64]) (sum float64) {
	for i, c := range p.constraints(s.X) {
		if y := dual(s, i); y != 0 {
			sum += y * c.bound(y)
		}
	}
	return sum
}
