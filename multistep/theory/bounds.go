package theory

import (
	"cmp"
	"fmt"
	"math"
)

// Gamma returns γ = (1 − 1/(βL+1))ᵐ. After m inner steps of the default length
// from x̃, the inexact proximal-point map with step β is at most γ times as far
// from the exact proximal point as x̃ was.
func Gamma(step, lipschitz float64, innerSteps int) (float64, error) {
	err := cmp.Or(positive("step", step), nonNegative("lipschitz", lipschitz), positive("innerSteps", float64(innerSteps)))
	if err != nil {
		return 0, err
	}
	return math.Pow(1-1/(step*lipschitz+1), float64(innerSteps)), nil
}

// StronglyConvexFactor returns η·(γ + (1+γ)/(1+βμ)), for proximal-point steps β
// on a μ-strongly convex function; gamma is 0 for exact steps. If it is below 1,
// the largest error in the history shrinks by that factor every τ steps.
// Otherwise nothing is promised, though the iteration may well converge.
func (a *Analysis) StronglyConvexFactor(step, mu, gamma float64) (float64, error) {
	if err := cmp.Or(positive("step", step), nonNegative("mu", mu), nonNegative("gamma", gamma)); err != nil {
		return 0, err
	}
	return a.Eta() * (gamma + (1+gamma)/(1+step*mu)), nil
}

// WeaklyConvexMaxStep returns (1−δ)/(−μ), the longest exact proximal-point step
// for which [Analysis.WeaklyConvexResidual] holds on a function whose curvature is
// at least mu < 0. It returns 0 if no step is covered, as for BDF above order 2.
func (a *Analysis) WeaklyConvexMaxStep(mu float64) (float64, error) {
	if err := positive("-mu", -mu); err != nil {
		return 0, err
	}
	return max(0, 1-a.Delta()) / -mu, nil
}

// WeaklyConvexResidual returns √(2β·decrease/k), a bound on the smallest residual
// ‖x⁺ − x̃‖₂ in the first k exact proximal-point steps of a solve. That residual is β
// times the norm of a subgradient at x⁺. The function's curvature is at least
// mu < 0, and decrease is F(x⁰) − min F. It fails for a step that is not covered.
func (a *Analysis) WeaklyConvexResidual(step, mu, decrease float64, k int) (float64, error) {
	longest, err := a.WeaklyConvexMaxStep(mu)
	if err = cmp.Or(err, positive("step", step), nonNegative("decrease", decrease), positive("k", float64(k))); err != nil {
		return 0, err
	}
	if step > longest {
		return 0, fmt.Errorf("theory: step is %g, and the bound holds only up to %g", step, longest)
	}
	// The theorem has a second term, for the spread of the starting values. A
	// solve starts from τ copies of one point, so it is 0.
	return math.Sqrt(2 * step * decrease / float64(k)), nil
}

// InexactWeaklyConvexMaxStep is [Analysis.WeaklyConvexMaxStep] for γ-contractive
// steps on a function with an L-Lipschitz gradient. It returns the largest β with
// β ≤ (2 − 4δ′)/(−μ), where δ′ = (1 + γ²(1+βL)²)·δ, or 0 if there is none. The
// proximal point itself is sure to be unique only for β < 1/(−μ).
func (a *Analysis) InexactWeaklyConvexMaxStep(mu, lipschitz, gamma float64) (float64, error) {
	if err := cmp.Or(positive("-mu", -mu), nonNegative("lipschitz", lipschitz), nonNegative("gamma", gamma)); err != nil {
		return 0, err
	}
	delta := a.Delta()
	return bisect(0, 2/-mu, func(step float64) bool {
		inexactness := gamma * (1 + step*lipschitz)
		return step*-mu <= 2-4*(1+inexactness*inexactness)*delta
	}), nil
}
