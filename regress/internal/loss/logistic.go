package loss

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/vec"
)

// Logistic is log(1 + eᶻ) − b·z, for b from 0 to 1.
type Logistic struct{ logarithmic }

// Prepare implements [Family]. It reads a label of −1 as 0, and keeps 1 − b.
func (Logistic) Prepare(r *Rows) error {
	for i, b := range r.Responses {
		if (b < 0 && b != -1) || b > 1 {
			return fmt.Errorf("b[%d] is %g, but Logistic wants a label from 0 to 1, or -1 for 0", i, b)
		}
	}
	vec.Clamp(r.Responses, r.Responses, 0, 1)
	vec.Scale(r.Derived, -1, r.Responses)
	vec.Shift(r.Derived, r.Derived, 1)
	return nil
}

// Link implements [Family].
func (Logistic) Link(mean float64) float64 { return math.Log(mean / (1 - mean)) }

// Mean implements [Family].
func (Logistic) Mean(score float64) float64 { return 1 / (1 + math.Exp(-score)) }

// Evaluate implements [Family]. It takes no exponential of a positive number, and
// never subtracts a probability from 1, so it is accurate at any score.
func (Logistic) Evaluate(r *Rows, z []float64, base float64) {
	p, q, other := r.scratch[0], r.scratch[1], r.Curvatures
	vec.Shift(q, z, base)
	vec.Clamp(p, q, math.Inf(-1), 0)
	vec.Axpy(q, -1, q, p) // p and q are now min(z, 0) and min(−z, 0)
	vec.Mul(r.Terms, r.Responses, p)
	vec.Mul(other, r.Derived, q)
	vec.Axpy(r.Terms, 1, other, r.Terms)

	vec.Exp(p, p)
	vec.Exp(q, q)
	vec.Mul(other, p, q) // exp(−|z|)
	vec.Log1p(r.Residuals, other)
	vec.Axpy(r.Terms, -1, r.Terms, r.Residuals)

	vec.Shift(other, other, 1)
	vec.Div(p, p, other)
	vec.Div(q, q, other) // and now the probabilities of the two classes
	vec.Mul(r.Curvatures, p, q)
	vec.Mul(q, r.Responses, q)
	vec.Mul(p, r.Derived, p)
	vec.Axpy(r.Residuals, -1, p, q)
}

// Escape implements [Family].
func (Logistic) Escape(b float64) float64 {
	if b == 0 || b == 1 {
		return 2*b - 1
	}
	return 0
}
