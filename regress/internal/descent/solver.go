package descent

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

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
	conjugate conjugate
	mixing    [2]*multistep.Solver[float64] // by style
	probed    int                           // the size of the set when it was last searched for a shared direction
	credit    float64                       // the work of the sweeps under these weights, had they all been on the columns
	crawls    bool                          // sweeps with no mixing have proved slow
	needed    int                           // how many sweeps a round has lately taken without the Gram matrix
}

// A Gradient describes the loss at U.
type Gradient struct {
	// Correlations must be exact on the working set.
	Correlations []float64
	// Residual must be set if the view has further weights, and for Refine.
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
	s := &Solver{problem: p}
	s.quadratic = newQuadratic(newWorkingSet(view, p.Budget), p.Penalty)
	s.face = newFace(&s.quadratic)
	s.refiner, s.sweep = newRefiner(&s.face), newSweep(&s.quadratic, &s.face)
	s.sweep.stepOnColumn, s.conjugate = s.sweep.minimiseAt, newConjugate(&s.sweep, s.refiner.weighted)
	// Limits and tolerance are left to the sweep's own verdict. A solver is sized by the state.
	var first, second error
	q, opt := &s.quadratic, multistep.Options{Scheme: multistep.Momentum(), MaxIter: math.MaxInt}
	s.mixing[momentum], first = multistep.New(&s.sweep, opt)
	opt.Scheme, q.state = multistep.Anderson(andersonDepth), q.state[:s.sweep.longestGuarded]
	s.mixing[guarded], second = multistep.New(&s.sweep, opt)
	return s, cmp.Or(first, second)
}

// A deeper memory saves no sweeps on a lasso.
const andersonDepth = 5

// Forget drops what one call has learnt, so that it cannot round the next.
func (s *Solver) Forget() {
	s.clear()
	s.needed, s.face.turn = leastSweeps, -1
	s.credit, s.probed, s.crawls, s.sweep.cyclic = 0, 0, false, false
	s.face.forget()
	s.sweep.random.Seed(1, 1)
}

func (s *Solver) clear() {
	q := &s.quadratic
	for _, j := range q.columns {
		q.membership[j], q.byColumn[j] = outside, 0
	}
	q.columns = q.columns[:0]
	q.expire()
}

// Columns returns the working set.
func (s *Solver) Columns() []int { return s.quadratic.columns }

// A set larger than this is kept in the order of the columns, which spares the cache.
const leastSorted = 512

// Select makes the working set the given columns, which must hold the active ones.
// It may sort them, and reports whether the budget let it finish.
func (s *Solver) Select(columns []int) bool {
	q := &s.quadratic
	if !q.hasProducts() {
		if s.face.forget(); len(columns) > leastSorted {
			slices.Sort(columns)
			s.clear()
		}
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
	s.credit = 0
	s.face.forget()
}

// Descend sweeps until the imbalance meets the goal. Its error is ErrDiverged or nil.
func (s *Solver) Descend(g Gradient, goal float64) (Outcome, error) {
	q := &s.quadratic
	withProducts, limit := s.plan()
	if !s.prepare(withProducts) {
		return Outcome{}, nil
	}
	if !withProducts {
		s.chooseOrder()
	}
	levelStep := q.load(s.problem.U, g)
	s.sweep.begin(goal, g.Noise, limit)
	unmixed := s.unmixedSweeps()
	if unmixed > 0 {
		s.sweep.style, s.sweep.limit = plain, min(limit, unmixed)
	}
	if err := s.runSweeps(); err != nil {
		return Outcome{}, err
	}
	if withProducts && s.isCrowded() && q.budget.Err() == nil {
		s.sweep.solveDirectly()
	}
	s.crawls = s.crawls || unmixed > 0 && s.sweep.count == unmixed
	if s.credit += float64(s.sweep.count) * s.sweepWork(); !withProducts {
		s.needed = max(s.sweep.count, leastSweeps)
	}
	o := Outcome{Point: q.at, LevelStep: levelStep, Counted: withProducts, Singular: s.face.singular}
	if withProducts {
		o.LossChange = q.lossChange()
	}
	return o, nil
}

func (s *Solver) runSweeps() error {
	w := &s.sweep
	for {
		if w.style == plain {
			if !w.budget.Iterate() {
				return nil
			}
			w.once()
		} else if _, err := s.mixing[w.style].Solve(context.Background(), w.state); err != nil && !errors.Is(err, multistep.ErrStalled) {
			return multistep.ErrDiverged // only the whole problem can show a stall
		} else if !w.paused || w.finished() {
			return nil
		}
		if math.IsNaN(w.imbalance) {
			return multistep.ErrDiverged
		}
		if w.paused && w.byProducts {
			w.solveDirectly()
		} else if w.paused && !w.finished() {
			s.conjugate.solve(min(w.limit-w.count, w.budget.Iterations)) // at most doubling the work
			w.nextSolve = 2 * w.count                                    // mixing takes ever longer to regain its speed
		}
		if w.finished() {
			return nil
		}
	}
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
	o.Gain, o.Ignored = s.refiner.step(g, loss), math.Sqrt(s.refiner.ignored)
	o.Doubtful = slices.ContainsFunc(s.face.members, func(m member) bool { return m.doubtful || m.marginal && s.refiner.dropped })
	if vec.AllFinite(q.at) && q.budget.Err() == nil {
		o.Point, o.Length = q.at, vec.Distance(q.at, q.origin)
	}
	return o
}

// Sensitivity estimates how far the smooth coefficients of U can be from their best,
// for each unit of imbalance. It is +Inf if the last round left that unknown.
func (s *Solver) Sensitivity() float64 {
	q := &s.quadratic
	for _, j := range s.problem.Support {
		if q.membership[j] == outside {
			return math.Inf(1)
		}
	}
	if !q.hasProducts() || !s.face.covers(s.problem.U) {
		return math.Inf(1)
	}
	return s.face.inverseNorm()
}
