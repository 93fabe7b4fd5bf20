package loss

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/vec"
)

// Huber is e²/2 for an error e = b − z of up to Delta, and Delta·(|e| − Delta/2) beyond.
type Huber struct{ Delta float64 }

// Validate implements [Family].
func (h Huber) Validate() error {
	if !(h.Delta > 0) || math.IsInf(h.Delta, 1) {
		return fmt.Errorf("the delta of Huber is %g, want a finite value above 0", h.Delta)
	}
	return nil
}

// Prepare implements [Family].
func (Huber) Prepare(*Rows) error { return nil }

// Link implements [Family].
func (Huber) Link(mean float64) float64 { return mean }

// Mean implements [Family].
func (Huber) Mean(score float64) float64 { return score }

// Logarithmic implements [Family].
func (Huber) Logarithmic() bool { return false }

// Evaluate implements [Family]. It takes the base off b first, so that a high level
// of b rounds no score. It keeps Delta/max(|e|, Delta), the weights of reweighted
// least squares.
func (h Huber) Evaluate(r *Rows, z []float64, base float64) {
	errors, sizes := r.scratch[0], r.scratch[1]
	vec.Shift(errors, r.Responses, -base)
	vec.Axpy(errors, -1, z, errors)
	vec.Clamp(r.Residuals, errors, -h.Delta, h.Delta)
	vec.Axpy(r.Terms, -0.5, r.Residuals, errors)
	vec.Mul(r.Terms, r.Terms, r.Residuals)

	magnitudes(sizes, errors)
	vec.Clamp(sizes, sizes, h.Delta, math.Inf(1))
	vec.Clamp(r.Derived, sizes, h.Delta, h.Delta)
	vec.Div(r.Derived, r.Derived, sizes)
	vec.Piecewise(r.Curvatures, r.Derived, vec.Piece[float64]{From: math.Nextafter(1, 0), Slope: 1})
}

// Secants implements [Family].
func (Huber) Secants(dst []float64, r *Rows) { vec.Axpy(dst, -1, r.Curvatures, r.Derived) }

// Escape implements [Family].
func (Huber) Escape(float64) float64 { return 0 }
