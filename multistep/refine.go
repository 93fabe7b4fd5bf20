package multistep

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/newton"
	"github.com/proxstep/proxstep/vec"
)

// A refiner has a second method for a map's problem: dearer, but not misled by bad
// conditioning. The default scheme turns to it when the map's steps are slow, or
// when their being small proves nothing.
type refiner[T vec.Float] interface {
	// distrustsSteps reports whether the data are of a kind on which they prove nothing.
	distrustsSteps() bool

	// refine improves x. If it solves the problem, final says that no step of the map
	// can find a better x, as a jump to another local minimum would.
	refine(x []T, budget newton.Budget) (outcome newton.Outcome, final bool)
}

// A refinement decides when a solve turns to its refiner.
type refinement[T vec.Float] struct {
	refiner refiner[T] // nil if there is none
	point   []T
	// slowness is how many times a step may understate the error, for when the refiner is unable.
	slowness float64
	refinementState
}

type refinementState struct {
	wanted, used, unable bool
	solved, final        bool  // what the refinement just before the latest step found
	err                  error // or why it failed
	solutions            int
}

const (
	// After this many steps a run is slow, whatever its data look like. It gets as many
	// again if its residual is within this factor of the tolerance.
	slowRun, nearlyDone = 2048, 1000
	// A stationary point that is found this often is final. Each step from the last
	// one may have missed the tolerance by rounding alone.
	maxSolutions = 8
)

func (r *refinement[T]) restart() { r.refinementState = refinementState{} }

func (r *refinement[T]) available() bool { return r.refiner != nil && !r.unable }

// required reports whether only the refiner can confirm convergence.
func (r *refinement[T]) required() bool {
	return r.available() && (r.used || r.refiner.distrustsSteps())
}

// dueAfter reports whether to refine at the checkpoint after that many steps, where the
// residual is the given multiple of its threshold.
func (r *refinement[T]) dueAfter(steps int, excess float64) bool {
	slow := steps >= 2*slowRun || steps >= slowRun && excess > nearlyDone
	return r.available() && r.solutions == 0 && steps > firstCheckpoint && (slow || r.required())
}

// review follows a step that did not end the solve, and that may have met the test or
// failed. It returns the failure, unless a refinement is to have a try first.
func (r *refinement[T]) review(failure error, strict, met, overdue bool) error {
	r.solved, r.final = false, false
	if r.err != nil {
		return r.err
	}
	if r.wanted = strict && r.available() && (failure != nil || overdue || met && r.required()); r.wanted {
		return nil
	}
	return failure
}

// refine spends up to the given number of steps on the refiner, and goes on from its x.
func (s *Solver[T]) refine(steps int) error {
	r, l := &s.refinement, &s.limits
	x := r.point[:s.m.Dim()]
	floats.Copy(x, s.X())
	l.allowed = l.result.Iterations + min(steps, math.MaxInt-l.result.Iterations)
	outcome, final := r.refiner.refine(x, l)
	r.wanted, r.used = false, true
	switch {
	case l.err != nil:
		return l.err
	case outcome == newton.Unbounded:
		return errUnbounded
	case outcome == newton.Unable:
		if r.unable = true; s.scaled != nil {
			r.slowness = s.scaled.slowness()
		}
		s.rule.allowFor(r.slowness)
		return nil
	case outcome == newton.IllConditioned && s.rule.strict:
		r.err = errIllConditioned
	case outcome == newton.Solved:
		r.solutions++
		r.solved, r.final = true, s.rule.strict && (final || r.solutions >= maxSolutions)
	}
	if split, ok := r.refiner.(*splitRefiner[T]); ok {
		s.restartFrom(split.lift(x))
	} else {
		s.load(x)
		s.mixer.restart()
	}
	s.rule.restart(len(s.run.scratch))
	return nil
}
