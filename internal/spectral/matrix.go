package spectral

import (
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// SquaredNorm bounds ‖A‖₂², the largest eigenvalue of AᵀA, in the way of
// [Estimator.Radius]. It is 0 only if A is. It allocates.
func SquaredNorm[T vec.Float](a vec.Matrix[T]) T {
	if isZero(a) {
		return 0
	}
	zeros := make([]T, a.Rows)
	bound := New[T](a.Cols).Radius(a.Cols, a.Rows+a.Cols, func(dst, x []T) {
		vec.LeastSquaresGradient(dst, a, x, zeros)
	})
	return max(bound, floats.SmallestNormal[T]())
}

// SparseSquaredNorm is [SquaredNorm] for a sparse matrix.
func SparseSquaredNorm[T vec.Float](a vec.SparseMatrix[T]) T {
	if vec.NormInf(a.Data) == 0 {
		return 0
	}
	image := make([]T, a.Rows)
	bound := New[T](a.Cols).Radius(a.Cols, longestSums(a), func(dst, x []T) {
		vec.SparseMatVec(image, a, x)
		vec.SparseMatTransVec(dst, a, image)
	})
	return max(bound, floats.SmallestNormal[T]())
}

// SymmetricNorm bounds ‖Q‖₂ for a symmetric Q. It allocates.
func SymmetricNorm[T vec.Float](q vec.Matrix[T]) T {
	return New[T](q.Rows).Radius(q.Rows, q.Cols, func(dst, x []T) { vec.MatVec(dst, q, x) })
}

func isZero[T vec.Float](a vec.Matrix[T]) bool {
	for i := 0; i < a.Rows && a.Cols > 0; i++ {
		if vec.NormInf(a.Row(i)) != 0 {
			return false
		}
	}
	return true
}

// longestSums returns the entries in the fullest row plus those in the fullest
// column.
func longestSums[T vec.Float](a vec.SparseMatrix[T]) int {
	inRow := make([]int, a.Rows)
	for _, i := range a.RowIndex {
		inRow[i]++
	}
	inColumn := 0
	for j := range a.Cols {
		inColumn = max(inColumn, a.ColStart[j+1]-a.ColStart[j])
	}
	return slices.Max(inRow) + inColumn
}
