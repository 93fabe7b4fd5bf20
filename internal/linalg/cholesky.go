// Package linalg holds the two dense factorisations that the library needs:
// Cholesky for linear systems, and pivoted QR for orthonormal bases.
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
		pivot := row[j] - vec.Dot(known, known)
		if !(pivot > noise*floats.Abs(row[j])) {
			return j
		}
		row[j] = floats.Sqrt(pivot)
		if len(upper) == 0 {
			break
		}

		below := vec.Matrix[T]{Rows: len(upper), Cols: j, Data: a.Data[(j+1)*a.Stride:], Stride: a.Stride}
		vec.MulVec(upper, below, known)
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
		b[i] = (b[i] - vec.Dot(row[:i], b[:i])) / row[i]
	}
	for i := len(b) - 1; i >= 0; i-- {
		row := factor.Row(i)
		b[i] = (b[i] - vec.Dot(row[i+1:], b[i+1:])) / row[i]
	}
}

// CholeskySolveColumns does [CholeskySolve] on every column of b at once, so its
// kernels run along the rows of b. The scratch is as long as one of them.
func CholeskySolveColumns[T vec.Float](factor, b vec.Matrix[T], scratch []T) {
	n := factor.Rows
	if b.Rows != n {
		panic("linalg: lengths differ")
	}
	substitute := func(i, from, to int) {
		row, coefficients := b.Row(i), factor.Row(i)
		if from < to {
			vec.MulTransVec(scratch, Rows(b, from, to), coefficients[from:to])
			vec.Axpy(row, -1, scratch, row)
		}
		vec.Scale(row, 1/coefficients[i], row)
	}
	for i := range n {
		substitute(i, 0, i)
	}
	for i := n - 1; i >= 0; i-- {
		substitute(i, i+1, n)
	}
}
