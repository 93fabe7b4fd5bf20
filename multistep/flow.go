package multistep

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/internal/bdf"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/ring"
	"github.com/proxstep/proxstep/vec"
)

// A Flow follows the proximal flow of a function F through time:
//
//	ẋ = lim (prox_βF(x) − x)/β    as β → 0
//
// That is ẋ = −∇F(x) where F is smooth. Each step is a proximal step of length
// ξ̄·Δt from the BDF mix of the last τ points. Where the path is smooth, and the τ
// starting values accurate, the error is of the order Δt^τ.
//
// One goroutine may use it at a time.
type Flow[T vec.Float] struct {
	function ops.Operator[T]
	timeStep T
	formulas [][]T // the weights of each order up to τ
	history  *ring.Ring[T]
	mixed    []T
	known    int64 // the number of points so far, starting values included
}

// NewFlow returns the flow of a function of dim variables, at rest at 0 until
// [Flow.Reset]. It uses the BDF formula of the given order τ, 1 to 6, and the time
// step Δt.
func NewFlow[T vec.Float](dim int, function ops.Operator[T], order int, timeStep T) (*Flow[T], error) {
	if err := cmp.Or(BDF(order).err, checkStep("timeStep", timeStep), checkSize(dim, bdf.MaxOrder+2)); err != nil {
		return nil, err
	}
	if err := checkProximalStep(dim, function, T(bdf.StepFactor(order))*timeStep); err != nil {
		return nil, err
	}
	f := &Flow[T]{function: function, timeStep: timeStep, history: ring.New[T](order, dim), mixed: make([]T, dim), known: 1}
	for depth := 1; depth <= order; depth++ {
		weights := make([]T, depth)
		for i, weight := range bdf.Weights(depth) {
			weights[i] = T(weight)
		}
		f.formulas = append(f.formulas, weights)
	}
	return f, nil
}

// Reset starts the path at the values x(0), x(Δt), …, of which there are 1 to τ.
// With fewer than τ, the first steps use formulas of lower order: from k values
// the error is of the order Δt^(k+1) at best. After an error the Flow is unchanged.
func (f *Flow[T]) Reset(values ...[]T) error {
	if len(values) < 1 || len(values) > len(f.formulas) {
		return fmt.Errorf("multistep: %d starting values were given, want 1 to %d", len(values), len(f.formulas))
	}
	for i, x := range values {
		if len(x) != len(f.mixed) {
			return fmt.Errorf("multistep: starting value %d has length %d, want %d", i+1, len(x), len(f.mixed))
		}
		if !vec.AllFinite(x) {
			return fmt.Errorf("multistep: starting value %d: %w", i+1, ErrNotFinite)
		}
	}
	if err := checkOperators(len(f.mixed), f.function); err != nil {
		return err
	}
	f.known = 0
	for _, x := range values {
		floats.Copy(f.history.Next(), x)
		f.keepNext()
	}
	return nil
}

// Step advances the time by Δt. If the new point is not finite it returns
// [ErrDiverged], and stays where it was.
func (f *Flow[T]) Step() error {
	order := int(min(f.known, int64(len(f.formulas))))
	vec.MixAffine(f.mixed, f.formulas[order-1], f.history.History()[len(f.formulas)-order:])
	f.function.Prox(f.history.Next(), f.mixed, T(bdf.StepFactor(order))*f.timeStep)
	if !vec.AllFinite(f.history.Next()) {
		return ErrDiverged
	}
	f.keepNext()
	return nil
}

// keepNext makes the spare slot the newest point, with its subnormals flushed.
func (f *Flow[T]) keepNext() {
	vec.FusedStep(&vec.Step[T]{Next: f.history.Next(), Mixed: f.mixed, History: f.history.History()})
	f.history.Advance()
	f.known++
}

// X returns the newest point. It belongs to the Flow, and lasts until the next Step.
func (f *Flow[T]) X() []T { return f.history.At(0) }

// Time returns the time of the newest point.
func (f *Flow[T]) Time() T { return T(f.known-1) * f.timeStep }
