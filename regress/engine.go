package regress

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// A method minimises the objective in rounds. It keeps the workspace's x and u
// in step, and its loss at u. Objectives and certificates are normalised.
type method interface {
	// start moves to the feasible point nearest x, and returns the objective.
	start() float64
	// certify judges x in the whole problem, unless the budget runs out first.
	// It may leave the gap at +Inf if that is plainly more than wanted.
	certify(wanted float64) (c certificate, finished bool)
	// improve runs a [multistep.Solver] until what certify found amiss has shrunk
	// by about the given factor, and returns the new objective.
	improve(shrink float64) (float64, error)
	// floor returns a lower bound on the objective that needs no work.
	floor() float64
}

// A certificate measures the distance from optimality.
type certificate struct {
	gap       float64 // a duality gap, but for what the residual covers
	residual  float64 // the unbalanced gradient of coefficients that the gap leaves out
	violation float64 // the unbalanced gradient of all coefficients
}

// workspace is the state that the methods share.
type workspace struct {
	loss    loss
	budget  budget
	x, u    []float64 // the coefficients in the user's units, and normalised
	support []int     // the columns whose coefficient is not 0
	single  bool      // x is to be stored as float32
}

// rounded returns the nearest number that the user's x can hold.
func (w *workspace) rounded(v float64) float64 {
	if w.single {
		return float64(float32(v))
	}
	return v
}

// engine is the part of a Solver that does not depend on its type.
type engine struct {
	workspace
	opt         Options
	coordinates coordinateMethod
	proximal    proximalMethod
	warm        []float64
}

func (e *engine) init(p *problem, opt Options, single bool) error {
	e.opt, e.single, e.loss, e.support = opt, single, newLoss(p), make([]int, 0, p.cols)
	e.x, e.u, e.warm = make([]float64, p.cols), make([]float64, p.cols), make([]float64, p.cols)
	return cmp.Or(e.coordinates.init(&e.workspace), e.proximal.init(&e.workspace))
}

// newInner returns the solver of a method's rounds. Limits and tolerance are left
// to the map's own verdict.
func newInner(m multistep.Map[float64], scheme multistep.Scheme) (*multistep.Solver[float64], error) {
	return multistep.New(m, multistep.Options{Scheme: scheme, MaxIter: math.MaxInt})
}

// solveInner runs one round. Only the whole problem can show a stall.
func solveInner(inner *multistep.Solver[float64], point []float64) error {
	if _, err := inner.Solve(context.Background(), point); err != nil && !errors.Is(err, multistep.ErrStalled) {
		return multistep.ErrDiverged
	}
	return nil
}

const (
	// patience is the number of rounds without progress that make a stall.
	patience = 3
	// A gap this many times the optimality residual, and stuck there, says nothing
	// about x: λ is lost in the rounding of the gradient, or a bound is far away.
	uselessGap = 100
)

// solve runs rounds of m from e.x until the certificate meets the tolerance.
func (e *engine) solve(m method) (Result, error) {
	e.budget.iterations = 0
	objective, reference := e.startBest(m)
	target, length := e.opt.Tol*reference, math.Sqrt(2*reference)
	progress := progress{objective: math.Inf(1), violation: math.Inf(1), floor: m.floor()}
	for {
		stuck := progress.idle >= patience
		wanted := target
		if stuck || e.budget.exhausted() {
			wanted = math.Inf(1)
		}
		c, finished := m.certify(wanted)
		if !finished {
			return e.result(objective, objective-progress.floor, 0), e.budget.err
		}
		if stuck && c.gap > uselessGap*c.violation*length {
			c.gap, c.residual = 0, c.violation
		}
		residual := c.residual * length
		gap := c.gap + residual

		var err error
		switch {
		case math.IsNaN(gap) || math.IsNaN(objective):
			return e.result(objective, math.Inf(1), 0), multistep.ErrDiverged
		case gap <= target:
		case e.budget.exhausted():
			err = cmp.Or(e.budget.err, multistep.ErrMaxIter)
		case stuck:
			err = multistep.ErrStalled
		default:
			shrink := target / gap
			if progress.note(objective, c); progress.idle > 0 {
				shrink = 0 // only a round at full stretch can show a stall
			}
			if objective, err = m.improve(shrink); err == nil && e.budget.err == nil {
				continue
			}
			gap, err = math.Inf(1), cmp.Or(err, e.budget.err)
		}
		if math.IsInf(gap, 1) {
			gap, residual = objective-progress.floor, 0
		}
		return e.result(objective, gap, residual), err
	}
}

// startBest starts m from e.x or cold, whichever is better. The tolerance is
// relative to the reference: ½‖b‖², or if b is 0 the cost of being feasible.
func (e *engine) startBest(m method) (objective, reference float64) {
	isWarm := vec.NormInf(e.x) > 0
	if isWarm && e.loss.tall != nil {
		e.loss.project(&e.loss.unlimited) // the objective there needs a pass over A either way
	} else {
		e.loss.project(&e.budget)
	}
	if isWarm {
		floats.Copy(e.warm, e.x)
		floats.Clear(e.x)
	}
	cold := m.start()
	reference = cmp.Or(e.loss.atZero, e.loss.value)
	if !isWarm {
		return cold, reference
	}
	floats.Copy(e.x, e.warm)
	for _, j := range e.loss.dead {
		e.x[j] = 0
	}
	if objective = m.start(); objective < cold-1e-12*math.Abs(cold) {
		return objective, reference
	}
	floats.Clear(e.x)
	return m.start(), reference
}

// result restores the user's units.
func (e *engine) result(objective, gap, residual float64) Result {
	l := &e.loss
	r := Result{
		Iterations:   e.budget.iterations,
		Objective:    objective * l.size * l.size,
		Gap:          max(0, gap) * l.size * l.size,
		Stationarity: residual * l.size * l.size,
	}
	if l.intercept {
		r.Intercept = l.mean - vec.Dot(l.means, e.x)
	}
	return r
}

// progress remembers the best of the rounds so far.
type progress struct {
	objective, violation float64
	floor                float64 // no objective is lower
	idle                 int     // rounds since either was beaten
}

func (p *progress) note(objective float64, c certificate) {
	p.idle++
	if objective+64*epsilon*math.Abs(objective) < p.objective {
		p.objective, p.idle = objective, 0
	}
	if c.violation < 0.75*p.violation {
		p.violation, p.idle = c.violation, 0
	}
	if c.residual == 0 && objective-c.gap > p.floor {
		p.floor = objective - c.gap
	}
}
