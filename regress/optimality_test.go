package regress_test

import (
	"encoding/csv"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/diabetes"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func number(field string) float64 { return must(strconv.ParseFloat(field, 64)) }

func diabetesInstance[T vec.Float]() instance[T] {
	records := must(csv.NewReader(strings.NewReader(diabetes.CSV)).ReadAll())[1:]
	in := instance[T]{
		a:   vec.Matrix[T]{Rows: len(records), Cols: 10, Stride: 11},
		opt: regress.ModelOptions{Intercept: true, Standardize: true},
	}
	for _, record := range records {
		for _, field := range record {
			in.a.Data = append(in.a.Data, T(number(field)))
		}
		in.b = append(in.b, T(number(record[10])))
	}
	return in
}

func countNonZeros[T vec.Float](x []T) int {
	return len(slices.DeleteFunc(slices.Clone(x), func(v T) bool { return v == 0 }))
}

func TestDiabetes(t *testing.T) { eachType(t, testDiabetes[volt], testDiabetes[float64]) }

func testDiabetes[T vec.Float](t *testing.T) {
	in := diabetesInstance[T]()
	size := norm(in.oracle().b) // the reference scales b to unit norm
	for _, row := range testkit.ReferenceRows(t, "lasso.csv")[:2] {
		for _, in.sparse = range []bool{false, true} {
			lambda := T(number(row[1])) * must(in.solver(regress.Options{}).LambdaMax(in.b))
			near(t, "λ", float64(lambda)/size, number(row[2]), pick[T](1e-7, 1e-14))
			x, result := in.solve(t, &ops.L1[T]{Lambda: lambda})
			near(t, row[0]+" objective", result.Objective/size/size, number(row[3]), pick[T](5e-6, 1e-12))
			near(t, "non-zeros", float64(countNonZeros(x)), number(row[4]), 0)
		}
	}
}

func TestOptimality(t *testing.T) { eachType(t, testOptimality[volt], testOptimality[float64]) }

func testOptimality[T vec.Float](t *testing.T) {
	turn := 0
	eachLayout(t, func(t *testing.T, in instance[T]) {
		in.eachOption(t, func(t *testing.T, in instance[T]) {
			if turn++; turn%3 != 0 && vec.Backend() != vec.Backends()[0] {
				t.Skip("only the best back end takes every option")
			}
			solver, warm := in.solver(tight[T]()), in.zeros()
			in.eachPenalty(t, func(t *testing.T, op ops.Operator[T], twin penalty[float64]) {
				var results []regress.Result
				for _, x := range [][]T{in.zeros(), warm} { // warm from the penalty before
					result, err := solver.Solve(background, x, in.b, op)
					if err != nil {
						t.Fatalf("Solve: %v, with %+v", err, result)
					}
					in.checkAnswer(t, x, result, op, twin)
					results = append(results, result)
				}
				if !twin.local {
					near(t, "the warm objective", results[1].Objective, results[0].Objective, tight[T]().Tol*in.oracle().reference())
				}
			})
		})
	})
}

// Far from the answer, the gap must still bound the distance to it.
func TestGapIsABound(t *testing.T) { eachType(t, testGapIsABound[volt], testGapIsABound[float64]) }

func testGapIsABound[T vec.Float](t *testing.T) {
	eachLayout(t, func(t *testing.T, in instance[T]) {
		in.opt = regress.ModelOptions{Intercept: true, Standardize: in.sparse}
		in.eachPenalty(t, func(t *testing.T, op ops.Operator[T], twin penalty[float64]) {
			_, best := in.solve(t, op)
			for _, limit := range []int{1, 2, 5, 12} {
				opt, x := tight[T](), in.zeros()
				opt.MaxIter = limit
				result, err := in.solver(opt).Solve(background, x, in.b, op)
				if result.Iterations > limit || err != nil && (!errors.Is(err, multistep.ErrMaxIter) || result.Iterations != limit) {
					t.Fatalf("MaxIter %d: %v after %d iterations", limit, err, result.Iterations)
				}
				in.checkReport(t, x, result, op, twin)
				if excess := result.Objective - best.Objective; result.Stationarity == 0 && !twin.local && excess > result.Gap+pick[T](1e-6, 1e-12)*best.Objective {
					t.Errorf("MaxIter %d: Gap is %g, but the objective can fall by %g", limit, result.Gap, excess)
				}
			}
		})
	})
}

// These need many rounds, screening, a face with dependent columns, and a working
// set too large for its Gram matrix.
func TestLargerProblems(t *testing.T) {
	eachType(t, testLargerProblems[volt], testLargerProblems[float64])
}

func testLargerProblems[T vec.Float](t *testing.T) {
	for i, c := range []struct {
		rows, cols     int
		density, ratio float64
	}{{20, 500, 1, 0.01}, {30, 55, 1, 0.001}, {520, 1050, 1, 0.2}, {150, 600, 0.03, 0.02}, {600, 40, 0.1, 0.001}} {
		if testing.Short() && c.rows*c.cols > 5000 {
			continue
		}
		in := randomInstance[T](uint64(i), c.rows, c.cols, c.density)
		in.sparse, in.opt.Intercept = c.density < 1, true
		op, twin := in.lasso(c.ratio)
		x, result := in.solve(t, op)
		in.checkAnswer(t, x, result, op, twin)
	}

	const gramLimit = 1024 // columns, as docs/regression.md states
	in := randomInstance[T](9, 6, 1300, 1)
	net := &ops.ElasticNet[T]{L1: 1.0 / 256, L2: 1024}
	x, result := in.solve(t, net)
	in.checkAnswer(t, x, result, net, penalty[float64]{op: &ops.ElasticNet[float64]{L1: 1.0 / 256, L2: 1024}})
	if count := countNonZeros(x); count <= gramLimit {
		t.Errorf("%d non-zeros fit the Gram matrix, so the slower path went untested", count)
	}
}

// Such columns can make sweeps crawl, or wander off along the null space.
func TestAwkwardColumns(t *testing.T) {
	for name, entry := range map[string]func(row []float64, j int) float64{
		"nearly collinear": func(row []float64, j int) float64 { return row[0] + row[j]/16 },
		"many copies":      func(row []float64, j int) float64 { return row[j%7] },
		"few values":       func(row []float64, j int) float64 { return math.Round(row[j] / 3) },
	} {
		for seed, shape := range [][2]int{{30, 21}, {12, 105}} {
			in := randomInstance[float64](uint64(seed), shape[0], shape[1], 1)
			for k := range in.a.Data {
				if row, j := in.a.Row(k/in.a.Cols), k%in.a.Cols; j > 0 {
					row[j] = entry(row, j)
				}
			}
			t.Run(name, func(t *testing.T) {
				if testing.Short() && in.a.Cols > in.a.Rows {
					t.Skip("too slow for -short")
				}
				in.eachPenalty(t, func(t *testing.T, op ops.Operator[float64], twin penalty[float64]) {
					x, result := in.solve(t, op)
					in.checkAnswer(t, x, result, op, twin)
				})
			})
		}
	}
}

func TestWeightsRepeatRows(t *testing.T) {
	eachLayout(t, func(t *testing.T, in instance[float64]) {
		in.opt = regress.ModelOptions{Intercept: true, Standardize: true}
		repeated := in
		repeated.a.Rows, repeated.a.Data, repeated.b = 0, nil, nil
		for i := range in.a.Rows {
			in.opt.Weights = append(in.opt.Weights, float64(i%4))
			for range i % 4 {
				repeated.a.Rows++
				repeated.a.Data, repeated.b = append(repeated.a.Data, in.a.Row(i)...), append(repeated.b, in.b[i])
			}
		}
		op, _ := in.lasso(0.1)
		got, result := in.solve(t, op)
		want, wantResult := repeated.solve(t, op)
		testkit.Near(t, "x", got, want, 1e-8)
		near(t, "Intercept", result.Intercept, wantResult.Intercept, 1e-8)
	})
}

func TestPath(t *testing.T) { eachType(t, testPath[volt], testPath[float64]) }

func testPath[T vec.Float](t *testing.T) {
	eachLayout(t, func(t *testing.T, in instance[T]) {
		in.opt = regress.ModelOptions{Intercept: true, Standardize: true}
		lambdas := []T{16, 4, 2, 1, 0.5, 2, 2}
		xs := vec.Matrix[T]{Rows: len(lambdas), Cols: in.a.Cols, Stride: in.a.Cols, Data: make([]T, len(lambdas)*in.a.Cols)}
		results, solver := make([]regress.Result, len(lambdas)), in.solver(tight[T]())
		in.eachPenalty(t, func(t *testing.T, op ops.Operator[T], twin penalty[float64]) {
			if solved, err := solver.Path(background, xs, results, in.b, op, lambdas); err != nil || solved != len(lambdas) {
				t.Fatalf("Path solved %d: %v", solved, err)
			}
			for i, lambda := range lambdas {
				multiple := twin
				multiple.name, multiple.op = "multiple", times{twin.op, float64(lambda)}
				in.checkAnswer(t, xs.Row(i), results[i], op, multiple)
			}
		})
	})
}

// Small changes of λ leave most correlations stale, as descent's TestScreeningIsSafe
// shows, and the gap must still be the one that reading every column gives.
func TestGapUnderScreening(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
	for _, density := range []float64{1, 0.2} {
		in := randomInstance[float64](5, 150, 500, density)
		in.sparse, in.opt.Intercept = density < 1, true
		model, o := must(in.newModel()), in.oracle()
		rows, cols := model.Dims()
		if rows != 150 || cols != 500 {
			t.Fatalf("Dims is %d × %d", rows, cols)
		}
		lambdas := []float64{o.lambdaMax()}
		for len(lambdas) < 120 {
			lambdas = append(lambdas, 0.97*lambdas[len(lambdas)-1])
		}
		xs := vec.Matrix[float64]{Rows: len(lambdas), Cols: cols, Stride: cols, Data: make([]float64, len(lambdas)*cols)}
		results, unit := make([]regress.Result, len(lambdas)), &ops.L1[float64]{Lambda: 1}
		must(must(model.NewSolver(regress.Options{Tol: 1e-5})).Path(background, xs, results, in.b, unit, lambdas))
		for i, lambda := range lambdas {
			want := o.lassoGap(xs.Row(i), penalty[float64]{op: &ops.L1[float64]{Lambda: lambda}})
			near(t, "Gap", results[i].Gap, want, 1e-13*o.reference())
		}

		// λmax needs no iteration, and the least λ needs more than one.
		xs.Rows, lambdas = 3, []float64{lambdas[0], lambdas[119], lambdas[119]}
		solved, err := must(model.NewSolver(regress.Options{MaxIter: 1})).Path(background, xs, results[:3], in.b, unit, lambdas)
		if solved != 1 || !errors.Is(err, multistep.ErrMaxIter) || results[1].Iterations != 1 {
			t.Errorf("Path solved %d, with error %v and then %+v", solved, err, results[1])
		}
	}
}

type times struct {
	ops.Operator[float64]
	factor float64
}

func (m times) Prox(dst, x []float64, step float64) { m.Operator.Prox(dst, x, step*m.factor) }
func (m times) Value(x []float64) float64           { return m.factor * m.Operator.Value(x) }

func TestPredict(t *testing.T) { eachType(t, testPredict[volt], testPredict[float64]) }

func testPredict[T vec.Float](t *testing.T) {
	a := vec.Matrix[T]{Rows: 2, Cols: 3, Stride: 3, Data: []T{1, 0, 2, 0, -3, 4}}
	x, dense, sparse := []T{1, 2, 3}, []T{9, 9}, []T{9, 9}
	if err := errors.Join(regress.Predict(dense, a, x, 0.5), regress.SparsePredict(sparse, compress(a), x, 0.5)); err != nil {
		t.Fatal(err)
	}
	testkit.Near(t, "Predict", dense, []T{7.5, 6.5}, 0)
	testkit.Near(t, "SparsePredict", sparse, []T{7.5, 6.5}, 0)
	wantError(t, regress.Predict(x, a, x, math.Pi), "dst has length 3")
	wantError(t, regress.SparsePredict(dense, compress(a), x[:2], 0), "x has length 2")
}
