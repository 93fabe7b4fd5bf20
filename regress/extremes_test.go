package regress_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func TestExtremeValues(t *testing.T) {
	eachType(t, testExtremeValues[volt], testExtremeValues[float64])
}

func testExtremeValues[T vec.Float](t *testing.T) {
	for name, test := range map[string]func(*testing.T){
		"large predictors": largePredictors[T], "counts by group": countsByGroup[T], "counts on a slope": countsOnASlope[T],
		"huge outliers": hugeOutliers[T], "tiny delta": tinyDelta[T], "level of b": levelOfResponse[T],
	} {
		t.Run(name, test)
	}
}

// checkLikeModerate fails unless extreme data give the answer of moderate data that
// have the same one. The null model's loss may be huge, so it compares x.
func checkLikeModerate[T vec.Float](t *testing.T, extreme, moderate dataset[T], shift float64) {
	t.Helper()
	lasso, lassoTwin := moderate.lasso(0.1)
	for op, twin := range map[ops.Operator[T]]penalty[float64]{nil: unpenalised, lasso: lassoTwin} {
		want, intercept := moderate.Minimise(termOf(twin))
		extreme.eachStorage(t, twin.name, func(t *testing.T, d dataset[T]) {
			x, result := d.solve(t, regress.Options{}, op)
			testkit.Near(t, "x", testkit.Convert[float64](x), want, 3e-3)
			near(t, "Intercept", result.Intercept, intercept+shift, 5e-3)
			near(t, "Objective", result.Objective, d.Objective(testkit.Convert[float64](x), result.Intercept, termOf(twin)), 1e-7*result.Objective)
		})
	}
}

// Past a predictor of 50 the slope of the loss is constant to rounding.
func largePredictors[T vec.Float](t *testing.T) {
	for _, loss := range []string{regresstest.Logistic, regresstest.Poisson} {
		withOffsets := func(size float64) dataset[T] {
			d := randomInstance[T](1, 50, 4, 1).withLoss(loss).withOptions(9)
			copy(d.B, []float64{0, 1, 1, 0})
			if copy(d.Offset, []float64{-size, -size}); loss == regresstest.Logistic {
				copy(d.Offset[2:], []float64{size, size})
			}
			return d
		}
		t.Run(loss, func(t *testing.T) { checkLikeModerate(t, withOffsets(1e4), withOffsets(50), 0) })
	}
}

func countsByGroup[T vec.Float](t *testing.T) {
	newDataset[T](poissonLoss, indicators(4, 3), 0, 1, 0, 40, 0, 20, 1e7, 9e6, 8e6, 0, 3, 3).eachStorage(t, "groups", func(t *testing.T, d dataset[T]) {
		checkGroupPredictors(t, d, -math.Log(3), math.Log(20), math.Log(9e6), math.Log(2))
	})
}

// From x = 0 a full Newton step would give predictors in the millions.
func countsOnASlope[T vec.Float](t *testing.T) {
	var rows [][]float64
	var counts []float64
	for i := -4.0; i <= 16; i++ {
		rows, counts = append(rows, []float64{i, math.Mod(i+4, 2)}), append(counts, math.Round(math.Exp(i+math.Mod(i+4, 2)/2)))
	}
	newDataset[T](poissonLoss, rows, counts...).eachStorage(t, "slope", func(t *testing.T, d dataset[T]) {
		for _, d.Intercept = range []bool{false, true} {
			for _, op := range []ops.Operator[T]{nil, &ops.L1[T]{Lambda: 1}, &ops.L2[T]{Lambda: 1}, &ops.NonNegative[T]{}} {
				// Rounding the counts, and penalties this light, move the answer by about 1e-6.
				x, _ := d.solve(t, regress.Options{}, op)
				nearEach(t, x, []float64{1, 0.5}, 2e-3)
			}
		}
	})
}

// An outlier pulls with the force δ, however far out it is.
func hugeOutliers[T vec.Float](t *testing.T) {
	withOutliers := func(size float64) dataset[T] {
		d := randomInstance[T](2, 50, 4, 1).withLoss(regresstest.Huber).withIntercept()
		copy(d.B, []float64{size, -size, size})
		regresstest.Round[T](d.B)
		return d
	}
	checkLikeModerate(t, withOutliers(1e12), withOutliers(100), 0)
}

// As δ falls the fit tends to the line of least absolute deviations, which passes
// through two of the points.
func tinyDelta[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 6))
	along, b := testkit.Gaussian[float64](rng, 25), testkit.Gaussian[float64](rng, 25)
	for i, v := range along {
		b[i] += 2*v + 1
	}
	for name, delta := range map[string]float64{"1e-5": 1e-5, "1e-9": 1e-9} {
		newDataset[T](huberLoss(delta), byColumns(along), b...).withIntercept().eachStorage(t, name, func(t *testing.T, d dataset[T]) {
			least, want := math.Inf(1), 0.0
			for i := range d.A {
				for k := range i {
					slope := (d.B[i] - d.B[k]) / (d.A[i][0] - d.A[k][0])
					if loss := d.LossAt([]float64{slope}, d.B[i]-slope*d.A[i][0]); loss < least {
						least, want = loss, slope
					}
				}
			}
			x, result := d.solve(t, regress.Options{}, nil)
			nearEach(t, x, []float64{want}, 2e-3)
			near(t, "Objective", result.Objective, least, 1e-4*d.NullLoss())
		})
	}
}

func levelOfResponse[T vec.Float](t *testing.T) {
	d := randomInstance[T](3, 50, 4, 1).withLoss(regresstest.Huber).withIntercept()
	snap(d.B)
	raised, level := d.clone(), pick[T](1e5, 1e9)
	vec.Shift(raised.B, raised.B, level)
	checkLikeModerate(t, raised, d, level)
}
