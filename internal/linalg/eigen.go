package linalg

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// Eigen finds the eigenvalues and eigenvectors of symmetric matrices of one size.
// Reflections make the matrix tridiagonal, and the QR algorithm makes that diagonal.
// Only NewEigen allocates.
type Eigen struct {
	Spectrum
	reflector reflector
}

// NewEigen makes room for n × n matrices.
func NewEigen(n int) *Eigen { return &Eigen{newSpectrum(n), newReflector(n)} }

// Factor sets the Spectrum so that A = Vectorsᵀ·diag(Values)·Vectors, and spoils a. That
// must be finite, symmetric, and in the unit of [UnitFor]. It reports whether the
// iteration converged; no matrix is known on which it does not.
func (e *Eigen) Factor(a vec.Matrix[float64], withVectors bool) bool {
	for k := range e.Values {
		row := a.Row(k)
		if e.Values[k] = row[k]; k+1 < a.Rows {
			e.off[k] = makeReflection(row[k+1:])
		}
		if k+2 < a.Rows {
			e.reflector.reflectBoth(corner(a, k+1, k+1), row[k+1:])
		}
	}
	if e.withVectors = withVectors; withVectors {
		e.reflector.accumulate(e.Vectors, a)
	}
	converged := e.diagonalise(e.sweep)
	e.sort()
	return converged
}

// sweep is an implicit QR step. The first rotation puts an entry outside the three
// diagonals, and each of the others moves it down a row.
func (e *Eigen) sweep(first, last int, _ float64) {
	d, off := e.Values, e.off
	// Wilkinson's shift is the eigenvalue of the last 2 × 2 block nearer to its last entry.
	half := (d[last-1] - d[last]) / 2
	shift := d[last] + (half - math.Copysign(math.Sqrt(half*half+off[last-1]*off[last-1]), half))

	f, bulge, diagonal, beside := d[first]-shift, off[first], d[first], off[first]
	for i := first; i < last; i++ {
		// Each rotation waits for the one before it, so givens is written out in a form
		// that leaves the root to the last.
		square := f*f + bulge*bulge
		r, inverse := math.Sqrt(square), 1/square
		if i > first {
			off[i-1] = r
		}
		if square <= tinySquare {
			f, bulge, r, inverse = 1, 0, 1, 1
		}
		cos, sin := f*inverse*r, bulge*inverse*r
		t := bulge*(d[i+1]-diagonal) + f*(2*beside)
		change := bulge * t * inverse
		d[i], diagonal, f = diagonal+change, d[i+1]-change, f*t*inverse-beside
		bulge, beside = sin*off[i+1], cos*off[i+1]
		e.rotate(i, i+1, cos, sin)
	}
	d[last], off[last-1] = diagonal, f
}
