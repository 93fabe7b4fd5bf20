package multistep

import (
	"errors"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A feasibility finds out whether some sets meet. If they do not, the iterates of
// Douglas–Rachford and of Dykstra's method drift for ever, and look no different from
// those of a slow run. Alternating projections come to rest either way.
type feasibility[T vec.Float] struct {
	solver *Solver[T]
	point  []T // where the search has got to
	met    bool
}

// A domain is the set on which an operator is finite.
type domain[T vec.Float] struct{ ops.Operator[T] }

func (d domain[T]) Prox(dst, x []T, _ T) { d.Operator.Prox(dst, x, 0) }

func newFeasibility[T vec.Float](dim int, sets ...ops.Operator[T]) (*feasibility[T], error) {
	solver, err := New[T](&AlternatingProjections[T]{cycle: cycleThrough(dim, sets)}, Options{})
	return &feasibility[T]{solver: solver, point: make([]T, dim)}, err
}

// restart begins at 0, so that a far start cannot make a gap look small.
func (f *feasibility[T]) restart() {
	floats.Clear(f.point)
	f.met = false
}

// search goes on for at most the given steps. It returns ErrInfeasible if it has proof.
func (f *feasibility[T]) search(l *limits, steps int) (met bool, err error) {
	if !f.met {
		if err = f.project(f.point, l, steps); errors.Is(err, ErrInfeasible) {
			return false, err
		}
		f.met = err == nil
	}
	return f.met, nil
}

// project moves x towards a common point, within the time that l allows.
func (f *feasibility[T]) project(x []T, l *limits, steps int) error {
	if !l.inTime() {
		return l.err
	}
	f.solver.limits.watch = l.watch
	_, err := f.solver.solve(l.ctx, x, steps)
	l.inTime()
	return err
}
