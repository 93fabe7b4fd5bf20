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
//
// The test in [Options] has three special cases, with ε the machine epsilon of T:
//   - A run on its way to 0 jumps there once ‖x⁺‖₂ and the residual are below ε²·‖x⁰‖₂.
//   - Growth of ‖x⁺‖₂ beyond a hundredfold does not count while the residual stays the same.
//   - A run that rounding halts under a tolerance far below ε ends in [ErrStalled],
//     though its residual may be 0.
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
	s.growth = growthMonitor{}
	s.stall.restart(len(s.run.scratch))
	epsilon := float64(floats.Epsilon[T]())
	vanished := epsilon * epsilon * min(startNorm, float64(floats.Largest[T]()))

	for {
		step, outcome := s.step(true)
		result.Iterations++
		switch outcome {
		case kept:
			if done, err := s.review(step, result); done || err != nil {
				return err
			}
		case dropped:
			if s.opt.Observer != nil {
				s.opt.Observer(Progress{Iterations: result.Iterations, Residual: step.residual})
			}
		default:
			return ErrDiverged
		}

		if err := watch.Check(ctx); err != nil {
			return err
		}
		if s.opt.Observer != nil && ctx.Err() != nil { // the watch may not look for some steps
			return ctx.Err()
		}
		if result.Iterations == s.opt.MaxIter {
			return ErrMaxIter
		}

		// A relative test is never met on the way to 0, so try 0 itself. If that is
		// not the answer after all, the start was merely far off, and the run goes on.
		if step.norm < vanished && step.residual < vanished && outcome == kept {
			floats.Clear(s.run.scratch)
			s.restartFrom(s.run.scratch)
			vanished = 0
		}
	}
}

// review decides whether the solve ends with the step that was just kept.
func (s *Solver[T]) review(step measurement, result *Result) (done bool, err error) {
	x := s.run.history.At(0)
	result.Residual = step.residual
	threshold := s.opt.Tol*s.growth.referenceNorm(step) + s.opt.AbsTol
	done = step.residual <= threshold
	frozen := done && s.stall.frozen(x, step, threshold)
	stalled := frozen || s.stall.stalled(x, step)
	spurious := frozen || done && s.gradient != nil && s.gradient.domainLimited()
	done = done && !spurious

	if s.opt.Observer != nil || s.judge != nil {
		progress := Progress{result.Iterations, step.residual, threshold, stalled, spurious, s.opt.Tol, s.opt.AbsTol}
		if s.opt.Observer != nil {
			s.opt.Observer(progress)
		}
		if s.judge != nil {
			done, err = s.judge.Judge(x, progress)
		}
	}

	switch {
	case done || err != nil:
		return done, err
	case stalled:
		s.restartFrom(s.stall.best)
		result.Residual = s.stall.bestResidual
		return false, ErrStalled
	case s.growth.lostInRounding(step, float64(floats.Epsilon[T]())):
		if s.gradient != nil && s.gradient.boundedBelow() {
			return false, ErrStalled // the plateau has an end, but T cannot reach it
		}
		return false, ErrDiverged
	case s.growth.diverged(step):
		return false, ErrDiverged
	case s.stall.withoutProgress >= windowsBeforePlainSteps:
		s.run.safeguard.suspend(s.stall.bestResidual)
	}
	return false, nil
}

func (s *Solver[T]) restartFrom(iterate []T) {
	floats.Copy(s.run.history.Next(), iterate)
	s.run.seed()
	s.mixer.restart()
}
