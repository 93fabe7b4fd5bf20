// Package qptest builds quadratic programs backwards from their answers, and checks
// solutions with none of package qp's code.
package qptest

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/qp"
	"github.com/proxstep/proxstep/vec"
)

// A Program is a whole quadratic program. None of its slices is nil.
type Program struct {
	P, A vec.Matrix[float64]
	qp.Problem[float64]
}

// NewProgram returns a program of zeros, with no bounds.
func NewProgram(n, m int) *Program {
	filled := func(n, sign int) []float64 { return slices.Repeat([]float64{math.Inf(sign)}, n) }
	return &Program{linalg.NewMatrix[float64](n, n), linalg.NewMatrix[float64](m, n), qp.Problem[float64]{
		Linear: make([]float64, n), Lower: filled(n, -1), Upper: filled(n, 1), RowLower: filled(m, -1), RowUpper: filled(m, 1),
	}}
}

// NewSolution returns a cold start for the program.
func NewSolution[T vec.Float](p *Program) *qp.Solution[T] {
	return &qp.Solution[T]{X: make([]T, p.P.Rows), RowDuals: make([]T, p.A.Rows), BoundDuals: make([]T, p.P.Rows)}
}

// In returns a copy of the program in the type T.
func In[T vec.Float](p *Program) (quadratic, a vec.Matrix[T], problem *qp.Problem[T]) {
	return linalg.View(testkit.Convert[T](p.P.Data), p.P.Rows, p.P.Cols), linalg.View(testkit.Convert[T](p.A.Data), p.A.Rows, p.A.Cols), &qp.Problem[T]{
		Linear: testkit.Convert[T](p.Linear), Lower: testkit.Convert[T](p.Lower), Upper: testkit.Convert[T](p.Upper),
		RowLower: testkit.Convert[T](p.RowLower), RowUpper: testkit.Convert[T](p.RowUpper),
	}
}

// Widen returns a copy of a solution in float64.
func Widen[T vec.Float](s *qp.Solution[T]) *qp.Solution[float64] {
	return &qp.Solution[float64]{X: testkit.Convert[float64](s.X), RowDuals: testkit.Convert[float64](s.RowDuals), BoundDuals: testkit.Convert[float64](s.BoundDuals)}
}

// Solve solves the program in the type T, from a cold start and with zero options.
// Each of adjust is first applied to the solver.
func Solve[T vec.Float](p *Program, adjust ...func(*qp.Solver[T])) (*qp.Solution[float64], qp.Result, error) {
	quadratic, a, problem := In[T](p)
	solution := NewSolution[T](p)
	solver, err := qp.NewSolver(quadratic, a, qp.Options{})
	if err != nil {
		return Widen(solution), qp.Result{}, err
	}
	for _, f := range adjust {
		f(solver)
	}
	result, err := solver.Solve(context.Background(), solution, problem)
	return Widen(solution), result, err
}

// A Restatement puts a program in another order and in other units.
type Restatement struct {
	variables, rows         []int // where each comes from
	variableUnits, rowUnits []float64
	cost                    float64
}

// NewRestatement shuffles, and draws each unit from up to the given decades either side of 1.
func NewRestatement(rng *rand.Rand, p *Program, decades float64) *Restatement {
	units := func(n int) []float64 {
		u := make([]float64, n)
		for i := range u {
			u[i] = math.Pow(10, decades*(2*rng.Float64()-1))
		}
		return u
	}
	return &Restatement{rng.Perm(p.P.Rows), rng.Perm(p.A.Rows), units(p.P.Rows), units(p.A.Rows), units(1)[0]}
}

// makeExact rounds the units to powers of two, so that restating rounds nothing.
func (r *Restatement) makeExact() {
	power := func(v float64) float64 { return math.Ldexp(1, math.Ilogb(v)) }
	for _, units := range [][]float64{r.variableUnits, r.rowUnits} {
		for i, v := range units {
			units[i] = power(v)
		}
	}
	r.cost = power(r.cost)
}

// Apply returns the restated program.
func (r *Restatement) Apply(p *Program) *Program {
	s := NewProgram(p.P.Rows, p.A.Rows)
	for j, from := range r.variables {
		unit := r.variableUnits[j]
		s.Linear[j], s.Lower[j], s.Upper[j] = r.cost*unit*p.Linear[from], p.Lower[from]/unit, p.Upper[from]/unit
		for k, other := range r.variables {
			s.P.Row(j)[k] = r.cost * (unit * r.variableUnits[k]) * p.P.Row(from)[other]
		}
	}
	for i, from := range r.rows {
		unit := r.rowUnits[i]
		s.RowLower[i], s.RowUpper[i] = unit*p.RowLower[from], unit*p.RowUpper[from]
		for k, other := range r.variables {
			s.A.Row(i)[k] = unit * r.variableUnits[k] * p.A.Row(from)[other]
		}
	}
	return s
}

// Undo turns a solution of the restated program into one of the original.
func (r *Restatement) Undo(s *qp.Solution[float64]) *qp.Solution[float64] {
	o := Widen(s)
	for j, from := range r.variables {
		o.X[from], o.BoundDuals[from] = s.X[j]*r.variableUnits[j], s.BoundDuals[j]/r.variableUnits[j]/r.cost
	}
	for i, from := range r.rows {
		o.RowDuals[from] = s.RowDuals[i] * r.rowUnits[i] / r.cost
	}
	return o
}
