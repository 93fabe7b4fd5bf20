package regress_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func TestHardCases(t *testing.T) { eachType(t, testHardCases[volt], testHardCases[float64]) }

func testHardCases[T vec.Float](t *testing.T) {
	for name, test := range map[string]func(*testing.T, instance[T]){
		"nothing to fit": nothingToFit[T], "dead column": deadColumn[T], "repeated column": repeatedColumn[T],
		"no penalty": noPenalty[T], "penalty too strong": penaltyTooStrong[T], "units": units[T],
		"unreachable tolerance": unreachableTolerance[T], "stale start": staleStart[T], "large offset": largeOffset[T],
		"large means": largeMeans[T], "exact fit": exactFit[T],
	} {
		t.Run(name, func(t *testing.T) { eachLayout(t, test) })
	}
}

func nothingToFit[T vec.Float](t *testing.T, in instance[T]) {
	noB, noA, flatB := in.clone(), in.clone(), in.clone()
	clear(noB.b)
	clear(noA.a.Data)
	flatB.b, flatB.opt.Intercept = slices.Repeat([]T{0.1}, len(in.b)), true
	in.eachPenalty(t, func(t *testing.T, op ops.Operator[T], twin penalty[float64]) {
		for _, in := range []instance[T]{noB, noA, flatB} {
			x := slices.Repeat([]T{3}, in.a.Cols)
			result, err := in.solver(regress.Options{}).Solve(background, x, in.b, op)
			if err != nil || op.Value(x) != 0 {
				t.Fatalf("x = %v, %+v, error %v", x, result, err)
			}
			if op.Value(in.zeros()) == 0 && (!sameBits(x, in.zeros()) || result.Iterations != 0 || result.Gap != 0) {
				t.Errorf("x = %v with %+v, want 0 at once", x, result)
			}
		}
	})
}

func deadColumn[T vec.Float](t *testing.T, in instance[T]) {
	in.eachOption(t, func(t *testing.T, in instance[T]) {
		lasso, _ := in.lasso(0.1)
		for _, op := range []ops.Operator[T]{lasso, &ops.SquaredL2[T]{Lambda: 4}, &ops.L2[T]{Lambda: lasso.Lambda}} {
			want, _ := in.solve(t, op)
			for _, constant := range []T{0, 0.1} {
				if constant != 0 && !in.opt.Intercept && !in.opt.Standardize {
					continue
				}
				x := append(slices.Clone(want), 7)
				wider := in.withColumn(func([]T) T { return constant })
				if _, err := wider.solver(tight[T]()).Solve(background, x, in.b, op); err != nil || x[len(want)] != 0 {
					t.Fatalf("%T, column of %v: coefficient %v, error %v", op, constant, x[len(want)], err)
				}
				x, _ = wider.solve(t, op)
				testkit.Near(t, "x", x, append(slices.Clone(want), 0), pick[T](1e-2, 1e-5))
			}
		}
	})
}

func repeatedColumn[T vec.Float](t *testing.T, in instance[T]) {
	lasso, _ := in.lasso(0.01)
	for _, op := range []ops.Operator[T]{lasso, nil, &ops.NonNegative[T]{}} {
		_, want := in.solve(t, op)
		_, got := in.withColumn(func(row []T) T { return row[0] }).solve(t, op)
		near(t, "Objective", got.Objective, want.Objective, tight[T]().Tol*in.oracle().reference())
	}
}

func noPenalty[T vec.Float](t *testing.T, in instance[T]) {
	in.opt.Intercept = true
	none := penalty[float64]{op: &ops.L1[float64]{}, noGap: true}
	for _, op := range []ops.Operator[T]{
		nil, &ops.L1[T]{}, &ops.LogSum[T]{Theta: 1}, &ops.Huber[T]{Delta: 1}, &ops.L2[T]{},
		// These have a duality gap, but rounding makes it useless.
		&ops.L1[T]{Lambda: 1e-30}, &ops.Box[T]{Lower: -1e30, Upper: 1e30}, &ops.SquaredL2[T]{Lambda: 1e-36},
	} {
		x, result := in.solve(t, op)
		if in.a.Cols > in.a.Rows { // some x fits exactly
			near(t, "Objective", result.Objective, 0, tight[T]().Tol*in.oracle().reference())
		} else if imbalance := in.oracle().imbalance(testkit.Convert[float64](x), none); imbalance > pick[T](1e-4, 1e-11) {
			t.Errorf("%T: the normal equations are off by %g, with %+v", op, imbalance, result)
		}
	}
}

func penaltyTooStrong[T vec.Float](t *testing.T, in instance[T]) {
	in.eachOption(t, func(t *testing.T, in instance[T]) {
		solver := in.solver(tight[T]())
		lambdaMax, want := must(solver.LambdaMax(in.b)), in.oracle().lambdaMax()
		near(t, "LambdaMax", float64(lambdaMax), want, want*pick[T](2e-7, 1e-14))
		x := in.zeros()
		for _, ratio := range []T{0.98, 1, 0.5, 1e30} {
			must(solver.Solve(background, x, in.b, &ops.L1[T]{Lambda: ratio * lambdaMax}))
			if sameBits(x, in.zeros()) != (ratio >= 1) {
				t.Errorf("x = %v at %v of λmax", x, ratio)
			}
		}
	})
}

func units[T vec.Float](t *testing.T, in instance[T]) {
	op, _ := in.lasso(0.05)
	want, wantResult := in.solve(t, op)
	for _, factor := range []T{1e6, 1e-6, T(pick[T](1e15, 1e145)), T(pick[T](1e-15, 1e-145))} {
		scaled := in.clone()
		vec.Scale(scaled.a.Data, factor, scaled.a.Data)
		vec.Scale(scaled.b, 1/factor, scaled.b)
		x, result := scaled.solve(t, op)
		if !slices.EqualFunc(x, want, func(a, b T) bool { return (a == 0) == (b == 0) }) {
			t.Errorf("×%v: x = %v, want the support of %v", factor, x, want)
		}
		near(t, "Iterations", float64(result.Iterations), float64(wantResult.Iterations), 2+float64(wantResult.Iterations)/5)
	}
}

func unreachableTolerance[T vec.Float](t *testing.T, in instance[T]) {
	tol := pick[T](1e-14, 1e-40)
	solver := in.solver(regress.Options{Tol: tol})
	in.eachPenalty(t, func(t *testing.T, op ops.Operator[T], twin penalty[float64]) {
		x := in.zeros()
		result, err := solver.Solve(background, x, in.b, op)
		// Rounding can make a gap come out at 0, but hardly the lasso's in float32.
		if !errors.Is(err, multistep.ErrStalled) && (err != nil || twin.name == "L1" && pick[T](1, 0) == 1) {
			t.Fatalf("error %v with %+v, want ErrStalled", err, result)
		}
		if required := tol * max(in.oracle().reference(), result.Objective); err == nil && result.Gap > 2*required {
			t.Errorf("a nil error with a Gap of %g, where the tolerance is about %g", result.Gap, required)
		}
		_, reachable := in.solve(t, op)
		if result.Iterations > 2000+10*reachable.Iterations {
			t.Errorf("%d iterations, against %d for a tolerance in reach", result.Iterations, reachable.Iterations)
		}
		twin.noGap = true
		in.checkAnswer(t, x, result, op, twin)
	})
}

func staleStart[T vec.Float](t *testing.T, in instance[T]) {
	in.eachPenalty(t, func(t *testing.T, op ops.Operator[T], twin penalty[float64]) {
		want, _ := in.solve(t, op)
		for _, factor := range []T{1000, T(pick[T](1e36, 1e305))} {
			x := in.zeros()
			vec.Scale(x, factor, want)
			result := must(in.solver(tight[T]()).Solve(background, x, in.b, op))
			in.checkAnswer(t, x, result, op, twin)
		}
	})
}

// snap rounds values so that a large offset can be added to them exactly.
func snap[T vec.Float](values []T) {
	for i, v := range values {
		values[i] = T(math.Round(float64(v)*64) / 64)
	}
}

func largeOffset[T vec.Float](t *testing.T, in instance[T]) {
	in.opt.Intercept = true
	snap(in.b)
	op, _ := in.lasso(0.05)
	want, wantResult := in.solve(t, op)
	vec.Shift(in.b, in.b, 1e5)
	x, result := in.solve(t, op)
	testkit.Near(t, "x", x, want, pick[T](1e-6, 1e-12))
	near(t, "Intercept", result.Intercept, wantResult.Intercept+1e5, pick[T](1e-5, 1e-10))
	near(t, "Objective", result.Objective, wantResult.Objective, 1e-12*wantResult.Objective)
}

func largeMeans[T vec.Float](t *testing.T, in instance[T]) {
	in.opt = regress.ModelOptions{Intercept: true, Standardize: true}
	snap(in.a.Data)
	op, _ := in.lasso(0.05)
	want, wantResult := in.solve(t, op)
	for i := range in.a.Rows {
		in.a.Row(i)[0] += T(pick[T](1e5, 1e12))
	}
	x, result := in.solve(t, op)
	testkit.Near(t, "x", x, want, pick[T](1e-4, 1e-9))
	near(t, "Objective", result.Objective, wantResult.Objective, 1e-9*wantResult.Objective)
}

// The loss is then far below the rounding error of its Gram form.
func exactFit[T vec.Float](t *testing.T, in instance[T]) {
	for i := range in.b {
		in.b[i] = in.a.Row(i)[0]*3 - in.a.Row(i)[5]
	}
	op, twin := in.lasso(1e-10)
	x, result := in.solve(t, op)
	in.checkReport(t, x, result, op, twin)
}

// The top singular vector is orthogonal to all-ones, and longer than any column.
func TestStepOnOpposedColumns(t *testing.T) {
	eachType(t, testStepOnOpposedColumns[volt], testStepOnOpposedColumns[float64])
}

func testStepOnOpposedColumns[T vec.Float](t *testing.T) {
	in := instance[T]{a: vec.Matrix[T]{Rows: 2, Cols: 2, Stride: 2, Data: []T{1, -1, -1, 1}}, b: []T{1, -1}}
	x, _ := in.solve(t, opaque[T]{&ops.SquaredL2[T]{Lambda: 1}})
	testkit.Near(t, "x", x, []T{0.4, -0.4}, pick[T](1e-5, 1e-11))
}

// One row that outweighs the rest gives a sparse column a mean far above its spread.
func TestSparseWithOneHeavyRow(t *testing.T) {
	for _, heavy := range []float64{1e4, 1e8, 1e14} {
		in := randomInstance[float64](1, 60, 12, 0.3)
		in.opt = regress.ModelOptions{Intercept: true, Standardize: true, Weights: slices.Repeat([]float64{1}, 60)}
		in.opt.Weights[7] = heavy
		op, _ := in.lasso(0.05)
		want, _ := in.solve(t, op)
		in.sparse = true
		got, _ := in.solve(t, op)
		testkit.Near(t, "x", got, want, 1e-8)
	}
}

func TestSmallestShapes(t *testing.T) {
	for _, sparse := range []bool{false, true} {
		in := instance[float64]{a: vec.Matrix[float64]{Rows: 1, Cols: 1, Stride: 1, Data: []float64{2}}, b: []float64{6}, sparse: sparse}
		x, _ := in.solve(t, &ops.L1[float64]{Lambda: 4})
		testkit.Near(t, "x", x, []float64{2}, 1e-12)
		in.opt.Intercept = true
		x, result := in.solve(t, nil)
		testkit.Near(t, "x and the intercept", append(x, result.Intercept), []float64{0, 6}, 0)
	}
}
