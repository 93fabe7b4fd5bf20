package descent

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/regress/internal/design"
	"github.com/proxstep/proxstep/vec"
)

// A Solver minimises a quadratic loss plus the penalty over a working set. The loss
// has the Gram matrix of the solver's view for its Hessian, and a given gradient
// at U. The solver leaves the Problem as it is. Once the budget has run out, it is
// fit only for Forget.
type Solver struct {
	problem   *Problem
	quadratic quadratic
	face      face
	refiner   refiner
	sweep     sweep
	inner     [len(schemes)]*multistep.Solver[float64]
	point     []float64
	needed    int // how many sweeps a round has lately taken without the Gram matrix
}

// A Gradient describes the loss at U.
type Gradient struct {
	// Correlations must be exact on the working set.
	Correlations []float64
	// Residual must be set unless the model has its whole Gram matrix, the view has no
	// further weights, and the round is Descend. The round may spoil it.
	Residual *design.Residual
	// Noise is the imbalance that rounding alone could cause.
	Noise float64
}

// An Outcome is the end of a round.
type Outcome struct {
	// Point has a coefficient for each of the solver's Columns. It is nil if time ran
	// out before the round began.
	Point []float64
	// LevelStep is the multiple of the level by which the intercept moves, beside the
	// centred columns.
	LevelStep float64
	// LossChange is the change in the loss, if Counted.
	LossChange float64
	Counted    bool

	// Singular says that the Gram matrix is too ill-conditioned to go on without Refine.
	Singular bool

	// These come from Refine alone.
	Gain     float64 // in the model of the objective
	Length   float64 // of the step
	Ignored  float64 // the imbalance that was put down to the rounding of the data
	Doubtful bool    // the support is so nearly dependent that few digits are sure
}

// NewSolver returns a solver for a view that is the problem's, or made from it.
func NewSolver(p *Problem, view *design.View) (*Solver, error) {
	s := &Solver{problem: p, point: make([]float64, view.Cols)}
	s.quadratic = newQuadratic(newWorkingSet(view, p.Budget), p.Penalty)
	s.face = newFace(&s.quadratic)
	s.refiner, s.sweep = newRefiner(&s.face), newSweep(&s.quadratic, &s.face)
	for style, scheme := range schemes {
		var err error // limits and tolerance are left to the sweep's own verdict
		if s.inner[style], err = multistep.New(&s.sweep, multistep.Options{Scheme: scheme, MaxIter: math.MaxInt}); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Forget drops what one call has learnt, so that it cannot round the next.
func (s *Solver) Forget() {
	q := &s.quadratic
	for _, j := range q.columns {
		q.state[j], q.byColumn[j] = outside, 0
	}
	q.columns, s.needed, s.face.turn = q.columns[:0], leastSweeps, -1
	q.expire()
	s.face.forget()
	s.sweep.random.Seed(1, 1)
}

// Columns returns the working set.
func (s *Solver) Columns() []int { return s.quadratic.columns }

// Select makes the working set the given columns, which must hold the active ones.
// It reports whether the budget let it finish.
func (s *Solver) Select(columns []int) bool {
	q := &s.quadratic
	if !q.hasProducts() {
		s.face.forget()
	}
	return q.update(columns, func(i int) bool {
		q.byColumn[q.columns[i]] = 0
		return s.face.leave(i)
	})
}

// Reweight gives the view new weights.
func (s *Solver) Reweight(weights []float64) {
	s.quadratic.view.Reweight(weights)
	s.quadratic.expire()
	s.face.forget()
}

const (
	// leastSweeps is what a round is expected to need before any is known.
	leastSweeps = 4
	// A round may take this many sweeps, or as many as all the rounds before. Rounding
	// errors add up until the next round starts afresh from the data.
	roundSweeps = 1000
)

// Descend sweeps until the imbalance meets the goal. Its error is ErrDiverged or nil.
func (s *Solver) Descend(g Gradient, goal float64) (Outcome, error) {
	q := &s.quadratic
	withProducts, limit := s.plan()
	if !s.prepare(withProducts) {
		return Outcome{}, nil
	}
	levelStep := q.load(s.problem.U, g)
	s.sweep.begin(goal, g.Noise, limit)
	point, err := s.runSweeps()
	if err != nil {
		return Outcome{}, err
	}
	if !withProducts {
		s.needed = max(s.sweep.count, leastSweeps)
	} else if !slices.Equal(point, q.at) {
		q.moveTo(point, true)
	}
	return Outcome{Point: point, LevelStep: levelStep, LossChange: q.lossChange, Counted: withProducts, Singular: s.face.singular}, nil
}

// runSweeps returns the point at which the sweeps end.
func (s *Solver) runSweeps() ([]float64, error) {
	q := &s.quadratic
	point := s.point[:len(q.at)]
	for {
		floats.Copy(point, q.at)
		// Only the whole problem can show a stall.
		if _, err := s.inner[s.sweep.style].Solve(context.Background(), point); err != nil && !errors.Is(err, multistep.ErrStalled) {
			return nil, multistep.ErrDiverged
		}
		if !s.sweep.paused || s.sweep.finished() {
			return point, nil
		}
		if s.sweep.solveDirectly(); q.budget.Err() != nil {
			return q.at, nil
		}
	}
}

// plan decides whether to form the Gram matrix, and limits the sweeps. Under weights
// that will soon change, it must cost no more than the sweeps that it would speed up.
func (s *Solver) plan() (withProducts bool, limit int) {
	q := &s.quadratic
	limit = max(roundSweeps, q.budget.Iterations)
	if !s.CanRefine(len(q.columns)) || q.view.Weights() == nil || !q.view.HasColumns() {
		return s.CanRefine(len(q.columns)), limit
	}
	sweepWork := float64(2 * len(q.columns) * (q.view.ColumnWork() + deadline.CallWork))
	affordable := q.productsWork() / sweepWork
	if !(affordable > float64(s.needed)) {
		return true, limit
	}
	return false, min(limit, 2*int(affordable))
}

func (s *Solver) prepare(withProducts bool) bool {
	if s.face.singular = false; !withProducts {
		s.face.forget()
	}
	return s.quadratic.prepare(withProducts)
}

// CanRefine reports whether a working set of that size can have direct solves.
func (s *Solver) CanRefine(size int) bool { return size <= s.quadratic.capacity }

// Refine takes one direct step that is accurate however ill-conditioned the columns
// are. It counts as an iteration. The loss is the size of that at U.
func (s *Solver) Refine(g Gradient, loss float64) Outcome {
	q := &s.quadratic
	if !s.prepare(true) || !q.budget.Iterate() {
		return Outcome{}
	}
	o := Outcome{LevelStep: q.load(s.problem.U, g)}
	o.Gain, o.Ignored = s.refiner.step(g.Noise, loss), math.Sqrt(s.refiner.ignored)
	o.Doubtful = slices.ContainsFunc(s.face.members, func(m member) bool { return m.doubtful })
	if vec.AllFinite(q.at) && q.budget.Err() == nil {
		o.Point, o.Length = q.at, vec.Distance(q.at, floats.Gather(s.point, s.problem.U, q.columns))
	}
	return o
}

// Sensitivity estimates how far the smooth coefficients of U can be from their best,
// for each unit of imbalance. It is +Inf if the last round left that unknown.
func (s *Solver) Sensitivity() float64 {
	q := &s.quadratic
	for _, j := range s.problem.Support {
		if q.state[j] == outside {
			return math.Inf(1)
		}
	}
	if !q.hasProducts() || !s.face.covers(s.problem.U) {
		return math.Inf(1)
	}
	return s.face.inverseNorm()
}
