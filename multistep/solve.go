package multistep

import (
	"context"
	"errors"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// Solve iterates from x until the tolerance is met, and overwrites x with the
// answer. To warm-start it, leave the last answer in x.
//
// The error is nil only if the tolerance was met. With the zero Scheme and no
// tolerance set, a small step is not enough: Solve also needs evidence that x is near
// the answer, whatever the units of its entries, and goes on until it has some.
//
// Bad input leaves x untouched. Any other error is the context's or a [Judge]'s, or
// matches one of this package's sentinels, and x then holds a finite iterate. Solve
// takes one step even when time has already run out, so that iterate is an output of
// the map, unless the very first step was not finite.
//
// The test in [Options] has three special cases, with ε the machine epsilon of T:
//   - A run on its way to 0 jumps there once ‖x⁺‖₂ and the residual are below ε²·‖x⁰‖₂.
//   - Growth of ‖x⁺‖₂ beyond a hundredfold does not count while the residual stays the same.
//   - A run that rounding halts under a tolerance far below ε ends in [ErrStalled],
//     though its residual may be 0.
func (s *Solver[T]) Solve(ctx context.Context, x []T) (Result, error) {
	s.limits.watch.Start(ctx, s.opt.TimeLimit)
	return s.solve(ctx, x, s.opt.MaxIter)
}

// solve is Solve under a watch that is running already.
func (s *Solver[T]) solve(ctx context.Context, x []T, maxIter int) (Result, error) {
	l := &s.limits
	l.maxIter, l.result, l.err = maxIter, Result{Residual: math.Inf(1)}, nil
	startNorm, err := s.start(x)
	if err != nil {
		return l.result, err
	}
	if s.diagnosis != nil {
		s.diagnosis.restart(x)
	}
	s.rule.restart(len(s.run.scratch))
	s.refinement.restart()

	l.ctx = ctx
	if err = s.iterate(startNorm); err != nil {
		err = s.explain(err)
	}
	l.ctx = nil
	if s.rule.stalled {
		s.restartFrom(s.rule.stall.best)
		if l.result.Residual = s.rule.stall.bestResidual; s.scaled != nil {
			l.result.Residual = s.scaled.bestResidual
		}
	}

	answer := s.X()
	if s.lifter != nil && !vec.AllFinite(answer) {
		return Result{Iterations: l.result.Iterations, Residual: math.Inf(1)}, ErrDiverged
	}
	floats.Copy(x, answer)
	return l.result, err
}

// firstCheckpoint is the number of steps after which a run is first examined for a
// cause of its slowness. The next checkpoint always comes after as many steps again.
const firstCheckpoint = 16

func (s *Solver[T]) iterate(startNorm float64) error {
	l, checkpoint := &s.limits, firstCheckpoint
	epsilon := float64(floats.Epsilon[T]())
	vanished := epsilon * epsilon * min(startNorm, float64(floats.Largest[T]()))

	for {
		s.rule.beforeStep(s.run.pass.Mixed)
		step, outcome := s.step(true)
		l.result.Iterations++
		switch outcome {
		case kept:
			if done, err := s.review(step); done || err != nil {
				return err
			}
		case dropped:
			if l.observer != nil {
				l.observer(Progress{Iterations: l.result.Iterations, Residual: s.shown(step).residual})
			}
		default:
			return ErrDiverged
		}
		if err := l.check(); err != nil {
			return err
		}

		var err error
		switch {
		case outcome != kept:
		case s.refinement.wanted:
			err = s.refine(math.MaxInt)
		case s.primalDual != nil && s.primalDual.balance.wanted != s.primalDual.step:
			s.rebalance()
		case step.norm < vanished && step.residual < vanished:
			// A relative test is never met on the way to 0, so try 0 itself. If that is
			// not the answer after all, the start was merely far off, and the run goes on.
			floats.Clear(s.run.scratch)
			s.restartFrom(s.run.scratch)
			vanished = 0
		case l.result.Iterations >= checkpoint:
			err = s.examine(step)
			checkpoint = l.result.Iterations + min(l.result.Iterations, math.MaxInt-l.result.Iterations)
		}
		if err != nil {
			return err
		}
	}
}

// shown returns the latest step in the user's units.
func (s *Solver[T]) shown(step measurement) measurement {
	if s.scaled != nil {
		return s.scaled.shown
	}
	return step
}

// examine is called at each checkpoint. It looks for proof that there is no answer,
// and then for a quicker way to it.
func (s *Solver[T]) examine(step measurement) error {
	steps := s.limits.result.Iterations
	if s.diagnosis != nil {
		if err := s.diagnosis.atCheckpoint(s, step); err != nil {
			return err
		}
	}
	if s.refinement.dueAfter(steps, step.residual/(s.rule.tol*step.norm+s.rule.absTol)) {
		return s.refine(steps)
	}
	return nil
}

// explain replaces the reason that a run was given up by its cause, if it finds one.
func (s *Solver[T]) explain(err error) error {
	if s.diagnosis != nil && (errors.Is(err, ErrDiverged) || errors.Is(err, ErrStalled)) && !errors.Is(err, ErrUnbounded) {
		if cause := s.diagnosis.atEnd(s.X(), &s.limits); cause != nil {
			return cause
		}
	}
	slow := s.rule.confirm != nil && s.limits.result.Iterations >= alwaysExamined
	if (slow || s.rule.doubtful()) && errors.Is(err, ErrMaxIter) {
		return errSlow
	}
	return err
}

func (s *Solver[T]) restartFrom(iterate []T) {
	floats.Copy(s.run.history.Next(), iterate)
	s.run.seed()
	s.mixer.restart()
}
