// Package loss holds the losses of a regression other than squared error, which
// needs no Newton steps. Each is a sum over the rows of a convex function of the
// row's score z, and is evaluated on vector kernels.
package loss

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// A Family is one such function, which is never negative. It is a comparable value.
type Family interface {
	// Validate returns an error that names a bad parameter.
	Validate() error
	// Prepare refuses a response that is out of range, by its row. It may rewrite
	// r.Responses, and fill r.Derived.
	Prepare(r *Rows) error
	// Link returns the score that suits a response of the given mean, which may be infinite.
	Link(mean float64) float64
	// Mean is the inverse of Link.
	Mean(score float64) float64
	// Logarithmic reports whether a score is a logarithm, and not in the units of b.
	Logarithmic() bool

	// Evaluate fills in the Terms, Residuals and Curvatures for the scores z + base.
	Evaluate(r *Rows, z []float64, base float64)
	// Secants sets dst to curvatures that would keep a Newton step short. Added to the
	// true ones, they are positive wherever the residual is not 0.
	Secants(dst []float64, r *Rows)
	// Escape returns the direction, ±1, in which the term of such a response falls
	// without ever reaching its least value, or 0 if there is none.
	Escape(response float64) float64
}

// Rows has an entry for each row of the data, in each of its slices.
type Rows struct {
	Responses []float64
	Derived   []float64 // whatever else a family keeps

	Terms      []float64
	Residuals  []float64 // the negatives of the slopes
	Curvatures []float64

	scratch [2][]float64
}

// NewRows returns room for so many rows.
func NewRows(count int) Rows {
	vector := func() []float64 { return make([]float64, count) }
	return Rows{vector(), vector(), vector(), vector(), vector(), [...][]float64{vector(), vector()}}
}

// logarithmic completes a family that has no parameter, and whose scores are logarithms.
type logarithmic struct{}

func (logarithmic) Validate() error   { return nil }
func (logarithmic) Logarithmic() bool { return true }

// Secants limits a step to about 1.
func (logarithmic) Secants(dst []float64, r *Rows) { magnitudes(dst, r.Residuals) }

// magnitudes sets dst = |x|. The two lie apart.
func magnitudes(dst, x []float64) {
	vec.Clamp(dst, x, math.Inf(-1), 0)
	vec.Axpy(dst, -2, dst, x)
}
