package regress_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func TestFitPredictsMeans(t *testing.T) {
	testFitPredictsMeans[float32](t)
	testFitPredictsMeans[float64](t)
}

func testFitPredictsMeans[T vec.Float](t *testing.T) {
	a := vec.Matrix[T]{Rows: 3, Cols: 2, Stride: 3, Data: []T{1, 2, 9, 0, 1, 9, 0, 4}}
	sparse := vec.SparseMatrix[T]{Rows: 3, Cols: 2, ColStart: []int{0, 1, 4}, RowIndex: []int{0, 0, 1, 2}, Data: []T{1, 2, 1, 4}}
	offset := []float64{math.Log(3) - 1, 0, -1000}
	scores := []T{T(math.Log(3)), 0, -1003}
	for loss, want := range map[regress.Loss][]T{
		{}: scores, regress.Huber(2): scores, regress.Logistic(): {0.75, 0.5, 0}, regress.Poisson(): {3, 1, 0},
	} {
		fit, got := regress.Fit[T]{Coefficients: []T{2, -1}, Intercept: 1, Loss: loss, Offset: "exposure"}, make([]T, 3)
		for name, predict := range map[string]func() error{
			"Predict":       func() error { return fit.Predict(got, a, offset) },
			"SparsePredict": func() error { return fit.SparsePredict(got, sparse, offset) },
			"PredictRow": func() (err error) {
				for i := 0; i < a.Rows && err == nil; i++ {
					got[i], err = fit.PredictRow(a.Row(i), offset[i])
				}
				return err
			},
		} {
			clear(got)
			testkit.NoAllocs(t, name, func() {
				if err := predict(); err != nil {
					t.Fatal(err)
				}
			})
			testkit.Near(t, name, got, want, 8*testkit.Epsilon[T]())
		}
	}
}

func TestFitRefusesToPredict(t *testing.T) {
	column := func(data ...float32) vec.Matrix[float32] {
		return vec.Matrix[float32]{Rows: len(data), Cols: 1, Stride: 1, Data: data}
	}
	classes := regress.Fit[float32]{Coefficients: []float32{1}, Loss: regress.Logistic()}
	counts := regress.Fit[float32]{Coefficients: []float32{1}, Loss: regress.Poisson(), Offset: "exposure"}
	dst := make([]float32, 2)
	_, tooWide := classes.PredictRow(dst, 0)
	for want, err := range map[string]error{
		"2 columns, but the fit has 1": tooWide,
		"dst has length 2":             classes.Predict(dst, column(1), nil),
		"offset has length 1":          classes.Predict(dst, column(1, 2), []float64{0}),
		`the offset "exposure"`:        counts.Predict(dst, column(1, 2), nil),
		"ColStart":                     classes.SparsePredict(dst, vec.SparseMatrix[float32]{Rows: 2, Cols: 1}, nil),
		"row 1 of A":                   classes.Predict(dst, column(1, float32(math.Inf(1))), nil),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
	for _, v := range []float32{100, float32(math.NaN())} {
		if mean, err := counts.PredictRow([]float32{v}, 0); !errors.Is(err, multistep.ErrNotFinite) {
			t.Errorf("a score of %v gave the count %v and the error %v", v, mean, err)
		}
	}
}
