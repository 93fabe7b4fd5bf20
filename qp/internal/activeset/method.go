// Package activeset takes exact proximal steps on a quadratic program, by the dual
// active-set method of Goldfarb and Idnani in its range-space form.
//
// With H = P plus the proximal term, all that the method needs of a constraint is its
// row of the Gram matrix C·H⁻¹·Cᵀ. It keeps those rows between solves, and a Cholesky
// factor of the part that belongs to the working set.
package activeset

import (
	"errors"
	"math"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/small"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/qp/internal/model"
	"github.com/proxstep/proxstep/vec"
)

// ErrAbandoned says that the method has used up its work, or run out of digits.
var ErrAbandoned = errors.New("qp: the active-set method gave up")

// A Method solves one model, any number of times.
type Method struct {
	Scale model.Scale

	p      *model.Model
	budget *deadline.Budget
	gram   gram
	set    workingSet

	values    []float64 // C·x for the x that minimises the Lagrangian
	direction []float64
	size      float64 // of what went into values, in equilibrated units
	workLeft  int
	fixedWork int // of a change, whatever the size of the working set
	steps     int
}

// maxSteps limits the proximal steps. With the weight that the model gives them a few
// suffice, and a problem that needs more has a scale that equilibration did not find.
const maxSteps = 25

// Reserve takes memory that may be overwritten between solves, if [Method.Forget] is then
// called. It fills the arena up to the size room, if that is more than it needs. Scale must
// have lasting memory of its own.
func (a *Method) Reserve(arena *linalg.Arena, room int, p *model.Model, budget *deadline.Budget) {
	a.p, a.budget = p, budget
	linalg.TakeEach(arena, p.N+p.M, &a.values, &a.direction)
	a.set.reserve(arena, p)
	a.gram.reserve(arena, room, p)
}

// Prepare follows a change of the model's matrices.
func (a *Method) Prepare() {
	equilibrate(&a.Scale, a.p, a.direction)
	a.p.Hessian.SetUnits(a.Scale.Variables)
	const calls = 24
	a.fixedWork = calls*deadline.CallWork + a.p.Hessian.Work() + a.p.A.Work() + deadline.GatherWork*len(a.values)
	a.Forget()
}

// Forget drops what was kept from earlier solves.
func (a *Method) Forget() { a.gram.stale, a.set.reusable = true, 0 }

// changeWork is the cost of adding a constraint to a working set of the given size. It
// counts a Gram row even if that was kept, lest earlier solves steer this one.
func (a *Method) changeWork(size int) int {
	return a.fixedWork + size*(len(a.values)+2*size+2*deadline.CallWork)
}

// LeastWork estimates the work of a solve that ends with so many active constraints.
func (a *Method) LeastWork(active int) float64 {
	return float64(active) * float64(a.changeWork(active/2))
}

// Begin starts a solve that may take the given work. The signs of the model's Duals
// are the guess at the active constraints.
func (a *Method) Begin(work int, guessed bool) {
	a.workLeft, a.steps = work, 0
	a.gram.refresh()
	a.set.clear(a.Scale.Constraints)
	p := a.p
	for i, left := 0, p.Equalities; left > 0 && a.budget.Err() == nil; i++ {
		if p.Lower[i] == p.Upper[i] {
			a.load(i, equality)
			left--
		}
	}
	for i := 0; guessed && i < len(p.Duals) && a.budget.Err() == nil; i++ {
		if y := p.Duals[i]; y != 0 && p.Lower[i] != p.Upper[i] {
			a.load(i, side(math.Copysign(1, y)))
		}
	}
}

// Step makes the proximal point of centre the model's candidate. It returns
// [multistep.ErrInfeasible] with a certificate in the model, [ErrAbandoned], or
// [multistep.ErrMaxIter] if the budget ran out in any way.
//
// The step is worked out as a correction, from the true residual at the centre. So it
// also refines the last one, and rounding errors do not pile up.
func (a *Method) Step(centre []float64) error {
	p, x := a.p, a.values[:a.p.N]
	if a.steps++; a.steps > maxSteps {
		return ErrAbandoned
	}
	if !a.budget.Iterate() {
		return multistep.ErrMaxIter
	}
	if a.steps == 1 && p.Hessian.Definite() {
		p.Hessian.Solve(x, p.Linear)
		vec.Scale(x, -1, x)
	} else {
		copy(p.X, centre)
		a.writeDuals()
		p.Evaluate()
		p.Hessian.Solve(x, p.Residual)
		vec.Axpy(x, -1, x, centre)
	}
	p.A.Mul(a.values[p.N:], x)
	a.budget.Spend(3 * a.fixedWork)
	a.size = small.Largest(x, a.Scale.Constraints[:p.N])

	err := a.solve()
	if !vec.AllFinite(x) {
		return ErrAbandoned
	}
	copy(p.X, x)
	a.writeDuals()
	for k, i := range a.set.members {
		if i < p.N {
			p.X[i] = p.Bound(i, a.set.sign(k))
		}
	}
	return err
}

func (a *Method) writeDuals() {
	clear(a.p.Duals)
	for k, i := range a.set.members {
		a.p.Duals[i] = a.set.duals[k]
	}
}
