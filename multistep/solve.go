package multistep

import (
	"context"
	"math"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// Solve iterates from x until the tolerance is met, and overwrites x with the
// answer. To warm-start it, leave the last answer in x.
//
// The error is nil only if the tolerance was met. Bad input leaves x untouched.
// Any other error is the context's, a [Judge]'s or one of this package's
// sentinels, and x then holds a finite iterate. Solve takes one step even when
// time has already run out, so that iterate is an output of the map, unless the
// very first step was not finite.
func (s *Solver[T]) Solve(ctx context.Context, x []T) (Result, error) {
	var watch deadline.Watch
	watch.Start(ctx, s.opt.TimeLimit)
	result := Result{Residual: math.Inf(1)}
	startNorm, err := s.start(x)
	if err != nil {
		return result, err
	}
	err = s.iterate(ctx, &watch, startNorm, &result)
	answer := s.X()
	if s.lifter != nil && !vec.AllFinite(answer) {
		return Result{Iterations: result.Iterations, Residual: math.Inf(1)}, ErrDiverged
	}
	floats.Copy(x, answer)
	return result, err
}

func (s *Solver[T]) iterate(ctx context.Context, watch *deadline.Watch, startNorm float64, result *Result) error {
	var growth growthMonitor
	s.stall.restart(len(s.scratch))
	epsilon := float64(floats.Epsilon[T]())
	vanished := epsilon * epsilon * min(startNorm, float64(floats.Largest[T]()))

	for {
		step, fate := s.step()
		result.Iterations++
		if fate == failed {
			return ErrDiverged
		}
		p := Progress{Iterations: result.Iterations, Residual: step.residual, tol: s.opt.Tol, absTol: s.opt.AbsTol}
		if fate == kept {
			result.Residual, p.Threshold = step.residual, p.thresholdAt(growth.earnedNorm(step))
			p.Stalled = s.stall.stalled(s.history.At(0), step)
			if s.stall.fruitless >= fruitlessBeforePlainSteps {
				s.leash.holdBack(s.stall.bestResidual)
			}
		}
		if s.opt.Observer != nil {
			s.opt.Observer(p)
		}
		if fate == kept {
			if done, err := s.verdict(p); done || err != nil {
				return err
			}
			if p.Stalled {
				s.restartFrom(s.stall.best)
				result.Residual = s.stall.bestResidual
				return ErrStalled
			}
			if growth.diverged(step, epsilon) {
				return ErrDiverged
			}
		}
		if err := watch.Check(ctx); err != nil {
			return err
		}
		if s.opt.Observer != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		if result.Iterations == s.opt.MaxIter {
			return ErrMaxIter
		}
		// A relative test is never met on the way to 0, so try 0 itself. If that is
		// not the answer after all, the start was merely far off, and the run goes on.
		if step.norm < vanished && step.residual < vanished && fate == kept {
			floats.Clear(s.scratch)
			s.restartFrom(s.scratch)
			vanished = 0
		}
	}
}

func (s *Solver[T]) verdict(p Progress) (done bool, err error) {
	if s.judge != nil {
		return s.judge.Judge(s.history.At(0), p)
	}
	return p.Met(), nil
}

func (s *Solver[T]) restartFrom(iterate []T) {
	floats.Copy(s.history.Next(), iterate)
	s.seed()
	s.mixer.restart()
}
