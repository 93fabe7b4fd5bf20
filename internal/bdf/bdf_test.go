package bdf

import (
	"math"
	"testing"
)

// A formula of order τ is defined by x(0) = Σ ξᵢ·x(i−τ) + ξ̄·x′(0) for every
// polynomial x of degree at most τ.
func TestFormulasAreExactOnPolynomials(t *testing.T) {
	for order := 1; order <= MaxOrder; order++ {
		for degree := 0; degree <= order; degree++ {
			var got, want float64
			for i, weight := range Weights(order) {
				got += weight * math.Pow(float64(i-order), float64(degree))
			}
			switch degree {
			case 0:
				want = 1
			case 1:
				got += StepFactor(order)
			}
			if math.Abs(got-want) > 1e-11 {
				t.Errorf("order %d on t^%d: got %g, want %g", order, degree, got, want)
			}
		}
	}
}
