package regress_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func TestEachLossAndPenalty(t *testing.T) {
	bothTypes(t, testEachLossAndPenalty[volt], testEachLossAndPenalty[float64])
}

func testEachLossAndPenalty[T vec.Float](t *testing.T) {
	eachLossAndPenalty(t, func(t *testing.T, d dataset[T], op ops.Operator[T], twin penalty[float64]) {
		x, result := d.solve(t, tight[T](), op)
		d.checkMinimum(t, x, result, op, twin)

		// Far from the answer, the gap must still bound the distance to it.
		for _, limit := range []int{1, 3, 10} {
			opt := tight[T]()
			opt.MaxIter = limit
			x, early, err := d.try(t, opt, op)
			if early.Iterations > limit || err != nil && (!errors.Is(err, multistep.ErrMaxIter) || early.Iterations != limit) {
				t.Fatalf("MaxIter %d: %v after %d iterations", limit, err, early.Iterations)
			}
			d.checkReport(t, x, early, op, twin)
			if excess := early.Objective - result.Objective; early.Stationarity == 0 && !twin.local && excess > early.Gap+pick[T](1e-6, 1e-12)*early.Objective {
				t.Errorf("MaxIter %d: Gap is %g, but the objective can fall by %g", limit, early.Gap, excess)
			}
		}
	})
}

// indicators returns a column for each group but the first, for rows that come in
// groups of the given size.
func indicators(groups, size int) [][]float64 {
	rows := make([][]float64, groups*size)
	for i := range rows {
		if rows[i] = make([]float64, groups-1); i >= size {
			rows[i][i/size-1] = 1
		}
	}
	return rows
}

// checkGroupPredictors fails unless a fit on indicators gives each group its predictor.
func checkGroupPredictors[T vec.Float](t *testing.T, d dataset[T], want ...float64) {
	t.Helper()
	d.Intercept = true
	x, result := d.solve(t, regress.Options{}, nil)
	got := []float64{result.Intercept}
	for _, v := range x {
		got = append(got, result.Intercept+float64(v))
	}
	testkit.Near(t, "the groups' predictors", got, want, 2e-3)
}

func TestClosedForms(t *testing.T) { eachType(t, testClosedForms[volt], testClosedForms[float64]) }

func testClosedForms[T vec.Float](t *testing.T) {
	rows := indicators(3, 4)
	newDataset[T](logisticLoss, rows, 1, 0, 0, 0, 1, 1, 1, 0, 0.25, 0.75, 1, 0).eachStorage(t, "log odds", func(t *testing.T, d dataset[T]) {
		checkGroupPredictors(t, d, -math.Log(3), math.Log(3), 0)
	})
	newDataset[T](poissonLoss, rows, 0, 1, 2, 0, 7, 9, 4, 10, 0.5, 30, 0, 1.5).eachStorage(t, "log rates", func(t *testing.T, d dataset[T]) {
		for i := range rows {
			d.Offset = append(d.Offset, math.Log(float64(1+i%4))) // exposures that add up to 10 in each group
		}
		checkGroupPredictors(t, d, math.Log(0.3), math.Log(3), math.Log(3.2))
	})
	// An outlier pulls with the force δ, which the other three rows share.
	newDataset[T](huberLoss(1.5), rows, 1, 1, 1, 9, 4, 4, 4, -7, 2, 2.5, 3, 3.5).eachStorage(t, "locations", func(t *testing.T, d dataset[T]) {
		checkGroupPredictors(t, d, 1.5, 3.5, 2.75)
	})
}

func TestTolFollowsTheNullModel(t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[float64]) {
		// A free column explains nearly all of b, so the loss at x = 0 is far above the null model's.
		d = d.softened()
		for i, row := range d.A {
			switch d.Loss.Name {
			case regresstest.Logistic:
				d.B[i] = d.Loss.Mean(8*row[1] + d.Loss.Link(d.B[i]))
			case regresstest.Poisson:
				d.B[i] += math.Round(math.Exp(2 * row[1]))
			default:
				d.B[i] += 1000 * row[1]
			}
		}
		weights := slices.Repeat([]float64{1}, d.Cols())
		weights[1] = 0
		alone := d.clone()
		for i, row := range alone.A {
			alone.A[i] = row[1:2]
		}
		null := alone.least(unpenalised)
		op := &ops.WeightedL1[float64]{Lambda: 0.5 / d.Scales()[0], Weights: weights}
		for _, tol := range []float64{1e-2, 1e-4, 1e-7} {
			if _, result := d.solve(t, regress.Options{Tol: tol}, op); result.Gap > 1.01*tol*null {
				t.Errorf("Tol %g: Gap is %g of the null model's loss", tol, result.Gap/null)
			}
		}
	})
}

func TestTolIsNoFinerThanAsked(t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[float64]) {
		op, _ := d.lasso(0.02)
		_, first, _ := d.try(t, regress.Options{Tol: 1e-14, MaxIter: 2}, op)
		tol := max(1.01*first.Gap/d.NullLoss(), 1e-12)
		_, result, err := d.try(t, regress.Options{Tol: tol, MaxIter: 2}, op)
		if met := result.Gap <= tol*d.NullLoss(); met != (err == nil) {
			t.Errorf("Tol %g: error %v with a Gap of %g of the null model's loss", tol, err, result.Gap/d.NullLoss())
		}
	})
}

// checkSameFit fails unless two statements of one problem have the same answer,
// but for a shift of the intercept.
func checkSameFit[T vec.Float](t *testing.T, d, same dataset[T], shift float64) {
	t.Helper()
	op := &ops.ElasticNet[T]{L1: T(d.LambdaMax() / 10), L2: T(d.LambdaMax() / 10 / d.Scales()[0])}
	want, wantResult := d.solve(t, tight[T](), op)
	got, result := same.solve(t, tight[T](), op)
	testkit.Near(t, "x", got, want, pick[T](3e-2, 1e-4))
	near(t, "Intercept", result.Intercept, wantResult.Intercept+shift, pick[T](1e-1, 1e-4))
	near(t, "Objective", result.Objective, wantResult.Objective, 2*tight[T]().Tol*d.NullLoss())
}

func TestWeightsRepeatRowsUnderEachLoss(t *testing.T) {
	bothTypes(t, testWeightsRepeatRowsUnderEachLoss[volt], testWeightsRepeatRowsUnderEachLoss[float64])
}

func testWeightsRepeatRowsUnderEachLoss[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		d = d.withOptions(nameHash(t)&3 | 8)
		repeated := d
		repeated.A, repeated.B, repeated.Offset = nil, nil, nil
		for i, row := range d.A {
			d.Weights = append(d.Weights, float64(i%4))
			for range i % 4 {
				repeated.A, repeated.B, repeated.Offset = append(repeated.A, row), append(repeated.B, d.B[i]), append(repeated.Offset, d.Offset[i])
			}
		}
		d.Offset[0] = 1e4 // a row that is left out may overflow
		checkSameFit(t, repeated, d, 0)
	})
}

func TestOffsets(t *testing.T) { bothTypes(t, testOffsets[volt], testOffsets[float64]) }

func testOffsets[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		d = d.withOptions(nameHash(t) | 9)
		for _, level := range []float64{3, -1e4, 1e4} {
			raised := d.clone()
			vec.Shift(raised.Offset, raised.Offset, level)
			checkSameFit(t, d, raised, -level)
		}
		if d.Loss.OfResidual() {
			d.Intercept = nameHash(t)&1 != 0
			snap(d.B)
			subtracted := d.clone()
			for i, v := range d.Offset {
				subtracted.B[i] -= v
			}
			subtracted.Offset = nil
			checkSameFit(t, subtracted, d, 0)
		}
	})
}

func TestModelCopiesItsOffsets(t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[float64]) {
		d = d.withOptions(nameHash(t) | 8)
		op, twin := d.lasso(0.1)
		spoilt, x := d.clone(), d.zeros()
		solver := spoilt.solver(tight[float64]())
		clear(spoilt.Offset)
		d.checkAnswer(t, x, must(solver.Solve(background, x, d.B, op)), op, twin)
	})
}

func TestLabelsOfEachForm(t *testing.T) {
	eachType(t, testLabelsOfEachForm[volt], testLabelsOfEachForm[float64])
}

func testLabelsOfEachForm[T vec.Float](t *testing.T) {
	eachLayout(t, func(t *testing.T, in instance[T]) {
		d := in.withLoss(regresstest.Logistic).withOptions(nameHash(t) & 3)
		signs := d.clone()
		for i, v := range d.B {
			signs.B[i] = 2*v - 1
		}
		op, _ := d.lasso(0.1)
		want, wantResult := d.solve(t, regress.Options{}, op)
		if x, result := signs.solve(t, regress.Options{}, op); result != wantResult || !sameBits(x, want) {
			t.Errorf("labels of ±1 give %+v, and those of 0 and 1 %+v", result, wantResult)
		}

		// A fraction is a row of each class, weighted by its share.
		fractions := d.softened()
		split := fractions.clone()
		split.A, split.B = slices.Concat(d.A, d.A), nil
		for _, label := range []float64{0, 1} {
			for _, share := range fractions.B {
				split.B, split.Weights = append(split.B, label), append(split.Weights, math.Abs(1-label-share))
			}
		}
		checkSameFit(t, split, fractions, 0)
	})
}

func TestPathUnderEachLoss(t *testing.T) {
	bothTypes(t, testPathUnderEachLoss[volt], testPathUnderEachLoss[float64])
}

func testPathUnderEachLoss[T vec.Float](t *testing.T) {
	factors := []T{16, 4, 1, 2}
	eachLossAndPenalty(t, func(t *testing.T, d dataset[T], op ops.Operator[T], twin penalty[float64]) {
		if nameHash(t)>>12%3 != 0 {
			t.Skip("a third of the catalogue is enough for each loss and layout")
		}
		xs, results := answerRows[T](len(factors), d.Cols())
		if solved, err := d.solver(tight[T]()).Path(patient(t), xs, results, d.response(), op, factors); err != nil || solved != len(factors) {
			t.Fatalf("Path solved %d: %v", solved, err)
		}
		for i, factor := range factors {
			multiple := twin
			multiple.op = times{twin.op, float64(factor)}
			d.checkAnswer(t, xs.Row(i), results[i], op, multiple)
		}
	})
}

// answerRows returns room for the answers of a path.
func answerRows[T vec.Float](count, cols int) (vec.Matrix[T], []regress.Result) {
	return vec.Matrix[T]{Rows: count, Cols: cols, Stride: cols, Data: make([]T, count*cols)}, make([]regress.Result, count)
}

func TestStartsUnderEachLoss(t *testing.T) {
	bothTypes(t, testStartsUnderEachLoss[volt], testStartsUnderEachLoss[float64])
}

func testStartsUnderEachLoss[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		op, twin := d.lasso(0.05)
		want, cold := d.solve(t, tight[T](), op)
		for _, factor := range []T{1, 0.9, -1, 1e4, T(pick[T](1e36, 1e305))} {
			x := d.zeros()
			vec.Scale(x, factor, want)
			result, err := d.solver(tight[T]()).Solve(patient(t), x, d.response(), op)
			if err != nil {
				t.Fatalf("from %v times the answer: %v", factor, err)
			}
			d.checkAnswer(t, x, result, op, twin)
			if factor == 1 {
				atMostIterations(t, result, max(2, cold.Iterations/3))
			}
		}
	})
}

// Just below λmax the loss falls by nearly what the penalty rises, so a line search
// that compares values sees only rounding.
func TestConcavePenaltyJustBelowItsThreshold(t *testing.T) {
	for _, name := range []string{regresstest.Logistic, regresstest.Huber} {
		d := randomInstance[float64](1, 120, 6, 1).withLoss(name)
		solver := d.solver(regress.Options{})
		for shortfall := 1e-12; shortfall < 0.5; shortfall *= 1.7 {
			op := &ops.LogSum[float64]{Lambda: d.LambdaMax() * (1 - shortfall), Theta: 1}
			x := d.zeros()
			result, err := solver.Solve(background, x, d.B, op)
			if err != nil {
				t.Fatalf("%s, %g below: %v", name, shortfall, err)
			}
			d.checkAnswer(t, x, result, op, penalty[float64]{op: op, local: true, noGap: true})
		}
	}
}
