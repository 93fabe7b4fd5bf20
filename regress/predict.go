package regress

import (
	"cmp"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// Predict sets dst = A·x + intercept, for rows A in the units of those that the
// model was made from. dst must not overlap A or x. These are scores: for
// probabilities or counts, see [Fit.Predict].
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

// PredictRow returns the mean response of a row of A with the given offset, which
// is 0 if the model had none. For [Logistic] that is the probability of class 1, and
// for [Poisson] the expected count. A prediction that is not finite is an error,
// which wraps multistep.ErrNotFinite. No prediction allocates.
func (f Fit[T]) PredictRow(row []T, offset float64) (T, error) {
	if err := f.checkWidth(len(row)); err != nil {
		return 0, err
	}
	mean := f.mean(vec.Dot(row, f.Coefficients), offset)
	if !floats.Finite(mean) {
		return 0, fmt.Errorf("regress: the row %w", errNoPrediction)
	}
	return mean, nil
}

// Predict is [Fit.PredictRow] for each row of A. The offset is nil, or has an entry
// for each row. dst must not overlap the other arguments or the coefficients.
func (f Fit[T]) Predict(dst []T, a vec.Matrix[T], offset []float64) error {
	if err := f.checkMatrix(a.Validate(), len(dst), a.Rows, a.Cols, offset); err != nil {
		return err
	}
	vec.MatVec(dst, a, f.Coefficients)
	return f.toMeans(dst, offset)
}

// SparsePredict is [Fit.Predict] for a sparse A.
func (f Fit[T]) SparsePredict(dst []T, a vec.SparseMatrix[T], offset []float64) error {
	if err := f.checkMatrix(a.Validate(), len(dst), a.Rows, a.Cols, offset); err != nil {
		return err
	}
	vec.SparseMatVec(dst, a, f.Coefficients)
	return f.toMeans(dst, offset)
}

var errNoPrediction = fmt.Errorf("holds a NaN or an infinity, or its prediction overflows: %w", multistep.ErrNotFinite)

func (f *Fit[T]) checkWidth(cols int) error {
	if cols != len(f.Coefficients) {
		return fmt.Errorf("regress: the data has %d columns, but the fit has %d coefficients", cols, len(f.Coefficients))
	}
	return nil
}

func (f *Fit[T]) checkMatrix(invalid error, dst, rows, cols int, offset []float64) error {
	switch err := cmp.Or(checkPrediction(invalid, dst, rows, cols, cols), f.checkWidth(cols)); {
	case err != nil:
		return err
	case offset != nil:
		return checkLength("offset", len(offset), rows, "rows")
	case f.Offset != "" && rows > 0:
		return fmt.Errorf("regress: the fit was made with the offset %q: give one for each row", f.Offset)
	}
	return nil
}

// toMeans turns the products of rows with the coefficients into predictions.
func (f *Fit[T]) toMeans(products []T, offsets []float64) error {
	var offset float64
	for i, product := range products {
		if offsets != nil {
			offset = offsets[i]
		}
		if products[i] = f.mean(product, offset); !floats.Finite(products[i]) {
			return fmt.Errorf("regress: row %d of A %w", i, errNoPrediction)
		}
	}
	return nil
}

// mean is NaN for an infinite score, which must not pass for a sure class.
func (f *Fit[T]) mean(product T, offset float64) T {
	switch score := float64(product) + f.Intercept + offset; {
	case !floats.Finite(score):
		return T(math.NaN())
	case f.Loss.family == nil:
		return T(score)
	default:
		return T(f.Loss.family.Mean(score))
	}
}
