package multistep

import (
	"fmt"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A backtracker takes proximal-gradient steps on a loss whose Lipschitz constant
// is unknown. It accepts a step size α if the gradient changes over the step by
// no more than a constant of 1/α allows. The usual test on values alone drowns in
// rounding error near the minimum, and then shrinks α to nothing.
//
// A step size that is much too small would pass for convergence. So α grows when
// there is room, and is searched for afresh on the first step and whenever the
// ground has become far flatter than where it was found.
type backtracker[T vec.Float] struct {
	f ops.Smooth[T]
	h ops.Operator[T]

	size                    float64 // α; 0 before the first step
	taken                   float64 // the α of the latest step that had a slope to test it on
	value, slope, norm      float64 // f(x̃), ‖∇f(x̃)‖ and ‖x̃‖
	fittedSlope             float64 // the slope where α last matched the curvature
	gradient, trialGradient []T

	// domainLimited says that α was last cut to keep f finite, and has yet to meet any
	// curvature. Steps then shrink towards the edge of f's range, not a minimum.
	domainLimited bool
}

const (
	maxTrials       = 200 // enough to cross the whole range of a float64
	searchGrowth    = 4   // between trials of the first step
	maxSearchGrowth = 64  // trials
	stepGrowth      = 1.25
	staleSlopeRatio = 1000
	deepestCut      = 1.0 / 64
)

func newBacktracker[T vec.Float](f ops.Smooth[T], h ops.Operator[T]) *backtracker[T] {
	return &backtracker[T]{f: f, h: h, gradient: make([]T, f.Dim()), trialGradient: make([]T, f.Dim())}
}

func (b *backtracker[T]) restart(dim int) error {
	if dim > cap(b.gradient) {
		return fmt.Errorf("multistep: the dimension of f has grown to %d, past the %d it had at first", dim, cap(b.gradient))
	}
	b.size, b.taken, b.domainLimited, b.gradient, b.trialGradient = 0, 0, false, b.gradient[:dim], b.trialGradient[:dim]
	return nil
}

// step sets dst to the step from x, or to NaN if no step size will do.
func (b *backtracker[T]) step(dst, x []T) {
	b.value, b.norm = float64(b.f.Gradient(b.gradient, x)), float64(vec.Norm2(x))
	if b.slope = float64(vec.Norm2(b.gradient)); floats.Finite(b.slope) && floats.Finite(b.value) {
		if b.size == 0 || b.slope*staleSlopeRatio < b.fittedSlope {
			b.searchUpwards(dst, x)
		}
		if b.backtrack(dst, x) {
			return
		}
	}
	vec.Scale(dst, floats.NaN[T](), x)
}

func (b *backtracker[T]) backtrack(dst, x []T) (found bool) {
	before, undefined := b.size, false
	for range maxTrials {
		distance, stepRatio := b.try(dst, x)
		if undefined && b.negligible(distance) {
			break // x̃ is at the edge of where f is finite; to stand still would pass for convergence
		}
		switch undefined = floats.IsNaN(stepRatio); {
		case stepRatio <= 1:
			if b.taken == 0 || b.slope > 0 {
				b.taken = b.size
			}
			if stepRatio < 1/(stepGrowth*stepGrowth) {
				b.resize(b.size * stepGrowth)
			} else {
				b.domainLimited = false
			}
			return true
		case stepRatio < 1/deepestCut:
			b.resize(b.size * min(1/stepGrowth, 1/stepRatio))
		default: // NaN too
			b.resize(b.size * deepestCut)
		}
		b.fittedSlope, b.domainLimited = b.slope, undefined
	}
	b.size = before
	return false
}

// searchUpwards finds a step size that is either too long, or so long that
// a longer one would go no further.
func (b *backtracker[T]) searchUpwards(dst, x []T) {
	b.resize(orOne(b.norm) / orOne(b.slope))
	b.fittedSlope = b.slope
	reached := 0.0
	for range maxSearchGrowth {
		distance, stepRatio := b.try(dst, x)
		if !(stepRatio*searchGrowth <= 1 && distance > 1.5*reached) {
			return
		}
		reached = distance
		b.resize(b.size * searchGrowth)
	}
}

func orOne(x float64) float64 {
	if x == 0 {
		return 1
	}
	return x
}

func (b *backtracker[T]) resize(size float64) {
	b.size = min(max(size, float64(floats.SmallestNormal[T]())), float64(floats.Largest[T]()))
}

func (b *backtracker[T]) negligible(distance float64) bool {
	return distance <= roundingFloor*float64(floats.Epsilon[T]())*b.norm
}

// try steps from x to dst. The ratio is α times the curvature met on the way,
// so a step is too long if it is above 1 or NaN. It is 1, which leaves α alone,
// if the step is too short to measure.
func (b *backtracker[T]) try(dst, x []T) (distance, stepRatio float64) {
	forwardBackward(dst, x, b.gradient, b.h, T(b.size))
	distance = float64(vec.Distance(dst, x))
	if !floats.Finite(distance) {
		return distance, floats.NaN[float64]()
	}
	if b.negligible(distance) {
		return distance, 1
	}
	value := float64(b.f.Gradient(b.trialGradient, dst))
	if !floats.Finite(value) {
		return distance, floats.NaN[float64]()
	}
	stepRatio = b.size * (float64(vec.Distance(b.trialGradient, b.gradient)) / distance)

	// Like gradients at both ends may hide a hill or a valley, which the values
	// show if the step is long enough to tell.
	if coarse := floats.Sqrt(float64(floats.Epsilon[T]())); stepRatio <= 1 && distance > 16*coarse*b.norm {
		vec.Axpy(b.trialGradient, -1, x, dst)
		excess := value - b.value - float64(vec.Dot(b.gradient, b.trialGradient))
		excess -= coarse * (floats.Abs(value) + floats.Abs(b.value))
		if share := 2 * (b.size / distance) * (excess / distance); share > stepRatio {
			stepRatio = share
		}
	}
	return distance, stepRatio
}
