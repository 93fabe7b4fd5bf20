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

	// Evaluate is [Rows.Evaluate] for one part of the rows.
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

	part    *Rows        // a field, since a local one would escape
	scratch [2][]float64 // of a part
}

// NewRows returns room for so many rows.
func NewRows(count int) Rows {
	vector := func() []float64 { return make([]float64, count) }
	length := min(count, partRows)
	part := &Rows{scratch: [...][]float64{make([]float64, length), make([]float64, length)}}
	return Rows{Responses: vector(), Derived: vector(), Terms: vector(), Residuals: vector(), Curvatures: vector(), part: part}
}

// A family makes many passes, so it is given few enough rows to stay in L1.
const partRows = 512

// Evaluate fills in the Terms, Residuals and Curvatures for the scores z + base.
func (r *Rows) Evaluate(f Family, z []float64, base float64) {
	for first, p := 0, r.part; first < len(z); first += partRows {
		end := min(first+partRows, len(z))
		p.Responses, p.Derived = r.Responses[first:end], r.Derived[first:end]
		p.Terms, p.Residuals, p.Curvatures = r.Terms[first:end], r.Residuals[first:end], r.Curvatures[first:end]
		p.scratch[0], p.scratch[1] = p.scratch[0][:end-first], p.scratch[1][:end-first]
		f.Evaluate(p, z[first:end], base)
	}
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
