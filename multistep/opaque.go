package multistep

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// An opaqueLoss is a loss whose columns are unknown. The step that suits the largest can
// be lost in the rounding of another entry, which then stands still with a residual of 0.
// Only the gradient can show that, so a few more are taken at the end of a solve.
type opaqueLoss[T vec.Float] struct {
	f                       ops.Smooth[T]
	step                    func() float64 // the length of the map's latest
	gradient, point, change []T
	// An entry at 0 is held by h if it stays there, since no step from 0 is lost.
	zerosAreHeld bool
	// fallsOutwards says that the latest probe, which leads away from 0, did not raise the loss.
	fallsOutwards bool
}

const (
	// A probe moves entries by about this share of the largest.
	probeShare = 1.0 / 64
	// Entries of the gradient that change within this ratio of each other are alike.
	alikeResponses = 8
	// A probe that changes nothing is reversed and lengthened by this factor, this many times at most.
	probeGrowth, maxProbes = 1024, 8
)

func newOpaqueLoss[T vec.Float](f ops.Smooth[T], h ops.Operator[T], step func() float64) *opaqueLoss[T] {
	n := f.Dim()
	_, weighted := h.(*ops.WeightedL1[T])
	return &opaqueLoss[T]{
		f: f, step: step, gradient: make([]T, n), point: make([]T, n), change: make([]T, n),
		zerosAreHeld: weighted || closedFormOf(h).kind != noClosedForm,
	}
}

// slowness estimates how many times the map's step understates the
// error in some entry of x.
func (o *opaqueLoss[T]) slowness(x []T) float64 {
	n, step, distance := len(x), o.step(), probeShare*vec.NormInf(x)
	if o.fallsOutwards = false; distance == 0 {
		return 1
	}
	gradient, point, change := o.gradient[:n], o.point[:n], o.change[:n]
	value := o.f.Gradient(gradient, x)

	// Whatever the move, each entry of the gradient changes in proportion to its column.
	for j, v := range x {
		point[j] = v + T(math.Copysign((0.5+scatter(j))*float64(distance), float64(v)))
	}
	o.fallsOutwards = o.f.Gradient(change, point) <= value
	straight := vec.Distance(change, gradient) == 0
	weakest, least, largest := -1, floats.Inf[T](), T(0)
	for j, v := range x {
		size := floats.Abs(change[j] - gradient[j])
		change[j] = size + floats.Abs(gradient[j]) // on a straight stretch only this shows the column
		if v == 0 && o.zerosAreHeld {
			continue
		}
		if straight {
			size = change[j]
		}
		if largest = max(largest, change[j]); size > 0 && size < least {
			weakest, least = j, size
		}
	}
	// An entry that is huge because its column is tiny makes ‖x‖ a poor measure of the rest.
	vec.Scale(change, 1/largest, change)
	vec.Mul(change, change, x)
	slowness := 1.0
	if excess := float64(vec.Norm2(x) / vec.Norm2(change)); floats.Finite(excess) {
		slowness = excess
	}
	if n > 1 && weakest >= 0 && (step*float64(least) < probeShare*float64(distance) || least < largest/alikeResponses) {
		slowness = max(slowness, o.inverseCurvature(x, weakest, distance)/step)
	}
	return slowness
}

// inverseCurvature estimates that of the loss in the directions that involve the weakest
// entry. It returns 0 if the loss is straight in that entry, which h alone must then hold.
func (o *opaqueLoss[T]) inverseCurvature(x []T, weakest int, distance T) float64 {
	own, partner, shared := o.curvatures(x, weakest, distance)
	if own == 0 {
		return 0
	}
	if partner == weakest {
		return 1 / own
	}
	// Beside a far larger column that is nearly parallel, as a date is to an intercept,
	// only the part of the entry's own that the other cannot match counts.
	other, _, _ := o.curvatures(x, partner, distance)
	inflation := 1.0
	if other > own {
		inflation = 1 / max(own/other, 1-(shared/own)*(shared/other))
	}
	return inflation / own
}

// curvatures moves entry j of x, where the gradient is known. It returns the rate at which
// that entry of the gradient changes, and the entry that changes most with its rate.
func (o *opaqueLoss[T]) curvatures(x []T, j int, distance T) (own float64, partner int, shared float64) {
	gradient, point, change := o.gradient[:len(x)], o.point[:len(x)], o.change[:len(x)]
	floats.Copy(point, x)
	for range maxProbes {
		point[j] = x[j] + distance*T(math.Copysign(1, float64(x[j])))
		o.f.Gradient(change, point)
		vec.Axpy(change, -1, gradient, change)
		largest := vec.NormInf(change)
		if !floats.Finite(largest) {
			break
		}
		if size := floats.Abs(change[j]); size > roundingFloor*floats.Epsilon[T]()*floats.Abs(gradient[j]) {
			partner = slices.IndexFunc(change, func(v T) bool { return floats.Abs(v) == largest })
			return float64(size) / math.Abs(float64(distance)), partner, float64(largest) / math.Abs(float64(distance))
		}
		distance *= -probeGrowth
	}
	return 0, j, 0
}

// scatter returns numbers that are spread evenly over [0, 1), with no period.
func scatter(j int) float64 {
	_, fraction := math.Modf(float64(j) * math.Phi)
	return fraction
}
