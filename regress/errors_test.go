package regress_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.HasPrefix(err.Error(), "regress: ") || !strings.Contains(err.Error(), text) {
		t.Errorf("error %q, want one from regress that says %q", err, text)
	}
}

func second[V any](_ V, err error) error { return err }

func TestBadNumbers(t *testing.T) { eachType(t, testBadNumbers[volt], testBadNumbers[float64]) }

func testBadNumbers[T vec.Float](t *testing.T) {
	eachLayout(t, func(t *testing.T, in instance[T]) {
		in.eachOption(t, func(t *testing.T, in instance[T]) {
			solver := in.solver(regress.Options{})
			for _, bad := range []T{floats.NaN[T](), floats.Inf[T](), -floats.Inf[T]()} {
				spoilt, x, start := in.clone(), slices.Repeat([]T{1}, in.a.Cols), in.zeros()
				spoilt.a.Data[3], spoilt.b[0], start[2] = bad, bad, bad // row 0 has weight 0
				for what, err := range map[string]error{
					"A":         second(spoilt.newModel()),
					"b":         second(solver.Solve(background, x, spoilt.b, nil)),
					"the start": second(solver.Solve(background, start, in.b, nil)),
					"λ":         second(solver.Solve(background, x, in.b, &ops.L1[T]{Lambda: bad})),
					"λmax":      second(solver.LambdaMax(spoilt.b)),
				} {
					if !errors.Is(err, multistep.ErrNotFinite) {
						t.Errorf("%v in %s: error %v, want ErrNotFinite", bad, what, err)
					}
				}
				if slices.Min(x) != 1 || slices.Max(x) != 1 || countNonZeros(start) != 1 {
					t.Errorf("bad input changed x to %v and %v", x, start)
				}
			}
		})
	})
}

func TestBadParameters(t *testing.T) {
	type matrix = vec.Matrix[float64]
	in := randomInstance[float64](1, 4, 3, 1)
	model, x, results := must(in.newModel()), []float64{1, 2, 3}, make([]regress.Result, 1)
	solver, xs := must(model.NewSolver(regress.Options{})), matrix{Rows: 1, Cols: 3, Stride: 3, Data: x}
	dense := func(a matrix, weights ...float64) error {
		return second(regress.NewModel(a, regress.ModelOptions{Weights: weights}))
	}
	sparse := func(a vec.SparseMatrix[float64]) error {
		return second(regress.NewSparseModel(a, regress.ModelOptions{}))
	}
	solve := func(op ops.Operator[float64]) error { return second(solver.Solve(background, x, in.b, op)) }
	for text, err := range map[string]error{
		"too short for 4 × 3":   dense(matrix{Rows: 4, Cols: 3, Stride: 3, Data: x}),
		"too short":             dense(matrix{Rows: math.MaxInt/2 + 2, Cols: 4, Stride: 4, Data: in.a.Data}),
		"0 × 0":                 dense(matrix{}),
		"Weights has length 2":  dense(in.a, 1, 1),
		"Weights[1] is -1":      dense(in.a, 1, -1, 1, 1),
		"Weights are all 0":     dense(in.a, 0, 0, 0, 0),
		"Weights: ":             dense(in.a, 0, math.NaN(), 0, 0),
		"RowIndex":              sparse(vec.SparseMatrix[float64]{Rows: 2, Cols: 1, ColStart: []int{0, 1}, RowIndex: []int{2}, Data: x[:1]}),
		"rows and at least":     sparse(vec.SparseMatrix[float64]{Rows: math.MaxInt, Cols: 1, ColStart: []int{0, 0}}),
		"Tol":                   second(model.NewSolver(regress.Options{Tol: math.NaN()})),
		"MaxIter":               second(model.NewSolver(regress.Options{MaxIter: -1})),
		"TimeLimit":             second(model.NewSolver(regress.Options{TimeLimit: -1})),
		"x has length 2":        second(solver.Solve(background, x[:2], in.b, nil)),
		"b has length 3":        second(solver.Solve(background, x, in.b[:3], nil)),
		"Lambda":                solve(&ops.L1[float64]{Lambda: -1}),
		"Theta":                 solve(&ops.LogSum[float64]{Lambda: 1}),
		"Lower":                 solve(&ops.Box[float64]{Lower: 1}),
		"Sizes":                 solve(&ops.GroupL2[float64]{Sizes: []int{2}}),
		"nil":                   solve((*ops.L1[float64])(nil)),
		"factors[0] is -1":      second(solver.Path(background, xs, results, in.b, nil, []float64{-1})),
		"factors[0] is NaN":     second(solver.Path(background, xs, results, in.b, nil, []float64{math.NaN()})),
		"for 2 factors":         second(solver.Path(background, xs, results, in.b, nil, []float64{1, 1})),
		"xs: vec: matrix Data ": second(solver.Path(background, matrix{Rows: 2, Cols: 3, Stride: 3}, results, in.b, nil, x[:2])),
	} {
		wantError(t, err, text)
	}

	wantError(t, regress.Predict(in.b, matrix{Rows: 4, Cols: 3, Stride: 3}, x, 0), "too short")

	in.opt.Standardize = true
	solver = in.solver(regress.Options{})
	wantError(t, solve(boxedLasso{}), "this operator is both")
	flat := in.withColumn(func([]float64) float64 { return 5 })
	wantError(t, second(flat.solver(regress.Options{}).Solve(background, flat.zeros(), in.b, &ops.Box[float64]{Lower: 1, Upper: 2})), "constant column")
	if !slices.Equal(x, []float64{1, 2, 3}) {
		t.Errorf("bad input changed x to %v", x)
	}
}

// boxedLasso is ‖x‖₁ within [−1, 1].
type boxedLasso struct{}

func (boxedLasso) Validate(int) error { return nil }

func (boxedLasso) Prox(dst, x []float64, step float64) {
	vec.SoftThreshold(dst, x, step)
	vec.Clamp(dst, dst, -1, 1)
}

func (boxedLasso) Value(x []float64) float64 {
	return vec.Norm1(x) + (&ops.Box[float64]{Lower: -1, Upper: 1}).Value(x)
}

func TestAnswerOutOfRange(t *testing.T) {
	in := instance[volt]{a: vec.Matrix[volt]{Rows: 1, Cols: 1, Stride: 1, Data: []volt{1e-30}}, b: []volt{1e30}}
	x := []volt{1}
	if _, err := in.solver(regress.Options{}).Solve(background, x, in.b, nil); !errors.Is(err, multistep.ErrDiverged) || x[0] != 1 {
		t.Errorf("x = %v, error %v; want x as it was and ErrDiverged", x, err)
	}
}

// valueless is an operator whose Value is broken.
type valueless struct{ ops.Operator[float64] }

func (valueless) Value([]float64) float64 { return math.NaN() }

func TestNaNObjectiveIsNoSuccess(t *testing.T) {
	in := randomInstance[float64](1, 8, 3, 1)
	_, err := in.solver(regress.Options{}).Solve(background, in.zeros(), in.b, valueless{&ops.L1[float64]{Lambda: 1e9}})
	if !errors.Is(err, multistep.ErrDiverged) {
		t.Errorf("error %v, want ErrDiverged", err)
	}
}

// An operator of the user's is called in float32, where a step of 1/‖A‖² may not fit.
func TestStepOutsideTheType(t *testing.T) {
	for _, scale := range []float32{1e-25, 1e-15, 1e15, 1e25} {
		a := vec.Matrix[float32]{Rows: 1, Cols: 1, Stride: 1, Data: []float32{scale}}
		solver := must(must(regress.NewModel(a, regress.ModelOptions{})).NewSolver(regress.Options{}))
		solve := func(op ops.Operator[float32]) (fitted float64, err error) {
			x := []float32{0}
			_, err = solver.Solve(background, x, []float32{3}, &hooked[float32]{op, func([]float32) {}})
			return float64(x[0] * scale), err
		}
		fitted, err := solve(&ops.L1[float32]{Lambda: scale})
		if fits := 1e-19 < scale && scale < 1e19; fits {
			near(t, "Ax under the penalty", must(fitted, err), 2, 1e-3)
		} else if err == nil || !strings.Contains(err.Error(), "rescale A") || fitted != 0 {
			t.Errorf("scale %g: Ax = %v with error %v, want a refusal", scale, fitted, err)
		}
		near(t, "Ax in the box", must(solve(&ops.Box[float32]{Upper: 1 / scale})), 1, 1e-6)
	}
}
