package regress

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/vec"
)

// Predict sets dst = A·x + intercept, for rows A in the units of those that the
// model was made from. dst must not overlap A or x.
func Predict[T vec.Float](dst []T, a vec.Matrix[T], x []T, intercept float64) error {
	if err := checkPrediction(a.Validate(), len(dst), a.Rows, len(x), a.Cols); err != nil {
		return err
	}
	vec.MatVec(dst, a, x)
	vec.Shift(dst, dst, T(intercept))
	return nil
}

// SparsePredict is [Predict] for a sparse A.
func SparsePredict[T vec.Float](dst []T, a vec.SparseMatrix[T], x []T, intercept float64) error {
	if err := checkPrediction(a.Validate(), len(dst), a.Rows, len(x), a.Cols); err != nil {
		return err
	}
	vec.SparseMatVec(dst, a, x)
	vec.Shift(dst, dst, T(intercept))
	return nil
}

func checkPrediction(invalid error, dst, rows, x, cols int) error {
	if invalid != nil {
		return fmt.Errorf("regress: A: %w", invalid)
	}
	return cmp.Or(checkLength("dst", dst, rows, "rows"), checkLength("x", x, cols, "columns"))
}
