// Package linalg holds the factorisations that the library needs: Cholesky and LDLᵀ for
// linear systems, and pivoted QR for orthonormal bases.
package linalg

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// pivotRoundings is how many roundings of its diagonal entry a pivot must
// exceed. A repeated row leaves a pivot below that, of either sign.
const pivotRoundings = 8

// Cholesky factorises the symmetric matrix whose lower triangle is in a as
// L·Lᵀ. It stores L in the lower triangle and Lᵀ in the upper, so that both
// substitutions of [CholeskySolve] run along rows. It does not allocate.
//
// It returns the number of pivots it accepted, a.Rows if the matrix is positive
// definite. Any smaller number is the index of a pivot that is not finite, not
// positive or lost in rounding; the leading block of that size is factorised,
// and the rest of a is spoilt.
func Cholesky[T vec.Float](a vec.Matrix[T]) (pivots int) {
	n := a.Rows
	if a.Cols != n {
		panic("linalg: matrix is not square")
	}
	noise := pivotRoundings * floats.Epsilon[T]()
	for j := range n {
		row := a.Row(j)
		known, upper := row[:j], row[j+1:]
		pivot := row[j] - dot(known, known)
		if !(pivot > noise*floats.Abs(row[j])) {
			return j
		}
		row[j] = floats.Sqrt(pivot)
		if len(upper) == 0 {
			break
		}

		below := vec.Matrix[T]{Rows: len(upper), Cols: j, Data: a.Data[(j+1)*a.Stride:], Stride: a.Stride}
		if j*len(upper) >= 2*shortRow {
			vec.MatVec(upper, below, known)
		} else {
			for i := range upper {
				upper[i] = dot(below.Data[i*a.Stride:][:j], known)
			}
		}
		inverse := 1 / row[j]
		for i, explained := range upper {
			entry := &below.Data[i*a.Stride+j]
			*entry = (*entry - explained) * inverse
			upper[i] = *entry
		}
	}
	return n
}

// CholeskySolve overwrites b with the solution of L·Lᵀ·x = b, for a factor that
// [Cholesky] completed. It does not allocate.
func CholeskySolve[T vec.Float](factor vec.Matrix[T], b []T) {
	if len(b) != factor.Rows {
		panic("linalg: lengths differ")
	}
	for i := range b {
		row := factor.Row(i)
		b[i] = (b[i] - dot(row[:i], b[:i])) / row[i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		row := factor.Row(i)
		b[i] = (b[i] - dot(row[i+1:], b[i+1:])) / row[i]
	}
}

// InvertFactor sets the lower triangle of dst to L⁻¹, for a factor that [Cholesky]
// completed. The rest of dst must be 0. Multiplying by L⁻¹ and then by L⁻ᵀ solves
// many systems at the speed of a matrix product, and leaves smaller residuals than
// multiplying by the whole inverse would.
func InvertFactor[T vec.Float](dst, factor vec.Matrix[T]) {
	if dst.Rows != factor.Rows || dst.Cols != factor.Cols {
		panic("linalg: shapes do not fit")
	}
	for i := range dst.Rows {
		row, coefficients := dst.Data[i*dst.Stride:][:i+1], factor.Data[i*factor.Stride:][:i+1]
		row[i] = 1 / coefficients[i]
		if i < shortRow/2 {
			// The row solves Lᵀ·row = eᵢ, by substitution from its end.
			for j := i - 1; j >= 0; j-- {
				row[j] = -dot(factor.Data[j*factor.Stride+j+1:][:i-j], row[j+1:]) * dst.Data[j*dst.Stride+j]
			}
			continue
		}
		vec.MatTransVec(row[:i], vec.Matrix[T]{Rows: i, Cols: i, Data: dst.Data, Stride: dst.Stride}, coefficients[:i])
		vec.Scale(row[:i], -row[i], row[:i])
	}
}

// shortRow is the length below which a plain loop beats the call of a kernel.
const shortRow = 16

func dot[T vec.Float](x, y []T) (sum T) {
	if len(x) >= shortRow {
		return vec.Dot(x, y)
	}
	y = y[:len(x)]
	for i, v := range x {
		sum += v * y[i]
	}
	return sum
}
