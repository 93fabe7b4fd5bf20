package loss

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/vec"
)

// Poisson is eᶻ − b·z less its least value, for b ≥ 0.
type Poisson struct{ logarithmic }

// Prepare implements [Family]. It keeps log b, or any finite number where b is 0.
func (Poisson) Prepare(r *Rows) error {
	for i, b := range r.Responses {
		if b < 0 {
			return fmt.Errorf("b[%d] is %g, but Poisson wants a count of at least 0", i, b)
		}
	}
	vec.Log(r.Derived, r.Responses)
	vec.Clamp(r.Derived, r.Derived, -1000, 1000)
	return nil
}

// Link implements [Family].
func (Poisson) Link(mean float64) float64 { return math.Log(mean) }

// Mean implements [Family].
func (Poisson) Mean(score float64) float64 { return math.Exp(score) }

// Evaluate implements [Family]. As (eᶻ − b) − b·(z − log b), a term is a difference
// of two small numbers where the fit is close, however large the count.
func (Poisson) Evaluate(r *Rows, z []float64, base float64) {
	vec.Shift(r.Terms, z, base)
	vec.Exp(r.Curvatures, r.Terms)
	vec.Axpy(r.Residuals, -1, r.Curvatures, r.Responses)
	vec.Axpy(r.Terms, -1, r.Terms, r.Derived)
	vec.Mul(r.Terms, r.Terms, r.Responses)
	vec.Axpy(r.Terms, -1, r.Residuals, r.Terms)
	vec.Clamp(r.Terms, r.Terms, 0, math.Inf(1))
}

// Escape implements [Family].
func (Poisson) Escape(b float64) float64 {
	if b == 0 {
		return -1
	}
	return 0
}
