// Package theory predicts what a scheme with fixed weights will do, without
// running it: how fast it converges, which steps are stable, and what the
// convergence theorems guarantee.
//
// A rate is the factor by which the error shrinks at each step in the long run,
// so a rate r below 1 gains a digit every −1/log₁₀(r) steps. Rates are accurate
// to about 1e-8. Only [New], [BDF] and errors allocate.
package theory

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/bdf"
	"github.com/proxstep/proxstep/multistep"
)

// maxDepth lets the polynomials of a scheme live on the stack.
const maxDepth = 16

// An Analysis answers questions about one scheme. It is immutable, so goroutines
// may share it.
type Analysis struct {
	weights []float64 // ξ, oldest first
}

// New returns the analysis of a scheme with at most 16 fixed weights:
// [multistep.BDF], [multistep.Weights] or [multistep.TwoStep].
func New(scheme multistep.Scheme) (*Analysis, error) {
	weights, err := scheme.FixedWeights()
	if err != nil {
		return nil, fmt.Errorf("theory: %w", err)
	}
	if len(weights) > maxDepth {
		return nil, fmt.Errorf("theory: the scheme has %d weights, want at most %d", len(weights), maxDepth)
	}
	return &Analysis{weights}, nil
}

// BDF returns the constants of the backward differentiation formula of the given
// order, 1 to 6: the weights ξ, oldest first, and the factor ξ̄ that turns a time
// step into a proximal step. On a slow problem the formula takes ξ̄ times as many
// steps as the plain iteration.
func BDF(order int) (weights []float64, stepFactor float64, err error) {
	if order < 1 || order > bdf.MaxOrder {
		return nil, 0, fmt.Errorf("theory: BDF order is %d, want 1 to %d", order, bdf.MaxOrder)
	}
	return bdf.Weights(order), bdf.StepFactor(order), nil
}

// Eta returns η = Σ|ξᵢ|, the most by which mixing can magnify an error.
func (a *Analysis) Eta() float64 {
	var eta float64
	for _, weight := range a.weights {
		eta += math.Abs(weight)
	}
	return eta
}

// Delta returns δ = (τ−1)·Σⱼ Σᵢ≤ⱼ (τ−i)·ξᵢ², with j below τ: the share of the
// descent that mixing can undo on a weakly convex function.
func (a *Analysis) Delta() float64 {
	older := len(a.weights) - 1
	var sum float64
	for i, weight := range a.weights[:older] {
		// The double sum meets each term once for every step of its age.
		age := float64(older - i)
		sum += age * age * weight * weight
	}
	return float64(older) * sum
}

func positive(name string, value float64) error {
	if value > 0 && value <= math.MaxFloat64 {
		return nil
	}
	return fmt.Errorf("theory: %s is %g, want a finite value above 0", name, value)
}

func nonNegative(name string, value float64) error {
	if value >= 0 && value <= math.MaxFloat64 {
		return nil
	}
	return fmt.Errorf("theory: %s is %g, want a finite value of at least 0", name, value)
}

// bisect returns the point between inside and outside at which holds turns false.
func bisect(inside, outside float64, holds func(float64) bool) float64 {
	for range 60 {
		if middle := inside + (outside-inside)/2; holds(middle) {
			inside = middle
		} else {
			outside = middle
		}
	}
	return inside
}
