package linalg

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/vec"
)

// SVD finds the singular values and left singular vectors of matrices of one shape,
// which have no more rows than columns. Reflections make the matrix bidiagonal, and
// the QR algorithm makes that diagonal. Only NewSVD allocates.
//
// The right vectors would cost more than all the rest, and Vectors·A has them as its
// rows, each times its value.
type SVD struct {
	Spectrum
	reflector reflector
	normals   vec.Matrix[float64] // of the reflections of the columns
}

// NewSVD makes room for matrices with rows ≤ cols.
func NewSVD(rows, cols int) *SVD {
	return &SVD{newSpectrum(rows), newReflector(cols), NewMatrix[float64](rows, rows)}
}

// Factor sets the Spectrum so that the rows of Vectors·A are orthogonal and as long as
// Values, and spoils a. That must be finite, and in the unit of [UnitFor]. It reports
// whether the iteration converged; no matrix is known on which it does not.
func (s *SVD) Factor(a vec.Matrix[float64], withVectors bool) bool {
	s.bidiagonalise(a)
	if s.withVectors = withVectors; withVectors {
		s.reflector.accumulate(s.Vectors, s.normals)
	}
	converged := s.diagonalise(s.sweep)
	for i, v := range s.Values {
		s.Values[i] = math.Abs(v)
	}
	s.sort()
	return converged
}

// bidiagonalise clears each row right of the diagonal, and then that column from two
// below the diagonal on.
func (s *SVD) bidiagonalise(a vec.Matrix[float64]) {
	for k := range s.Values {
		row := a.Row(k)[k:]
		if s.Values[k] = makeReflection(row); k+1 == a.Rows {
			return
		}
		below, column := corner(a, k+1, k), s.normals.Row(k)[k+1:]
		s.reflector.reflectRows(below, row)
		gather(column, below.Data, below.Stride)
		if s.off[k] = makeReflection(column); len(column) > 1 {
			s.reflector.reflectColumns(corner(a, k+1, k+1), column)
		}
	}
}

// sweep is Golub and Kahan's implicit QR step. It rotates two rows, which puts an entry
// outside the two diagonals, and then two columns, which moves it on.
func (s *SVD) sweep(first, last int, negligible float64) {
	d, off := s.Values, s.off
	if slices.ContainsFunc(d[first:last+1], func(v float64) bool { return math.Abs(v) <= negligible }) {
		s.sweepWithoutShift(first, last)
		return
	}
	shift := leastSingularValue(d[last-1], off[last-1], d[last])
	f, bulge := (d[first]-shift)*(d[first]+shift)/d[first], off[first]
	for i := first; i < last; i++ {
		cos, sin, r := givens(f, bulge)
		if i > first {
			off[i-1] = r
		}
		s.rotate(i, i+1, cos, sin)
		beside, next := cos*off[i]-sin*d[i], cos*d[i+1]

		cos, sin, d[i] = givens(cos*d[i]+sin*off[i], sin*d[i+1])
		f, d[i+1] = cos*beside+sin*next, cos*next-sin*beside
		if i+1 < last {
			bulge, off[i+1] = sin*off[i+1], cos*off[i+1]
		}
	}
	off[last-1] = f
}

// sweepWithoutShift is Demmel and Kahan's step. A shift cannot pass a 0 on the
// diagonal, whereas this takes it to the end of the block.
func (s *SVD) sweepWithoutShift(first, last int) {
	d, off := s.Values, s.off
	rowCos, columnCos, columnSin := 1.0, 1.0, 0.0
	for i := first; i < last; i++ {
		cos, sin, r := givens(rowCos*d[i], off[i])
		if i > first {
			off[i-1] = columnSin * r
		}
		s.rotate(i, i+1, cos, sin)
		rowCos = cos
		columnCos, columnSin, d[i] = givens(columnCos*r, sin*d[i+1])
	}
	end := rowCos * d[last]
	d[last], off[last-1] = columnCos*end, columnSin*end
}

// leastSingularValue is that of the triangle with diagonal f, h and corner g.
func leastSingularValue(f, g, h float64) float64 {
	f, h = math.Abs(f), math.Abs(h)
	return 2 * f * h / (math.Sqrt((f+h)*(f+h)+g*g) + math.Sqrt((f-h)*(f-h)+g*g))
}
