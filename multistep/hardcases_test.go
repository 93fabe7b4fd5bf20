package multistep_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// nearInRatio fails the test unless each entry is within the given share of the one wanted.
func nearInRatio[T vec.Float](t *testing.T, what string, got []T, want []float64, share float64) {
	t.Helper()
	for j, v := range want {
		if !(math.Abs(float64(got[j])-v) <= share*math.Abs(v)) {
			t.Fatalf("%s: x = %v, want %v", what, got, want)
		}
	}
}

func solveByDefault[T vec.Float](t *testing.T, want error, m multistep.Map[T], x []T) multistep.Result {
	t.Helper()
	return solveExpecting(t, want, m, multistep.Options{}, x)
}

func incomesAndFlags[T vec.Float]() *ops.Logistic[T] {
	a := linalg.View([]T{12e4, 1, 8e4, 1, 31e4, 1, 15e4, 0, 9e4, 0, 27e4, 0, 20e4, 1, 6e4, 0}, 8, 2)
	return built(ops.NewLogistic(a, []T{1, 1, -1, -1, 1, -1, 1, -1}))
}

func TestColumnsInDifferentUnits(t *testing.T) {
	eachType(t, testColumnsInDifferentUnits[float32], testColumnsInDifferentUnits[float64])
}

func testColumnsInDifferentUnits[T vec.Float](t *testing.T) {
	x := make([]T, 2)
	result := solveByDefault[T](t, nil, mustProxGradient[T](t, incomesAndFlags[T](), nil, 0), x)
	nearInRatio(t, "incomes beside flags", x, []float64{-1.742703e-5, 4.703131}, 1e-6)
	atMostSteps(t, "incomes beside flags", result, 100)
}

// measurements returns a table like those of cell nuclei: positive columns from 1e-3 to
// 1e3 in size that mostly measure the same few things, and then a column of ones.
func measurements[T vec.Float](rows, cols int) (a vec.Matrix[T], labels []T) {
	rng := rand.New(rand.NewPCG(21, 22))
	a, labels = linalg.NewMatrix[T](rows, cols+1), make([]T, rows)
	for i := range rows {
		causes := testkit.Gaussian[float64](rng, 3)
		for j := range cols {
			size := math.Pow(10, float64(j%7-3))
			a.Row(i)[j] = T(size * math.Exp(0.25*causes[j%3]+0.03*rng.NormFloat64()))
		}
		a.Row(i)[cols], labels[i] = 1, T(math.Copysign(1, causes[0]+causes[1]/2+0.3*rng.NormFloat64()))
	}
	return a, labels
}

func TestSparseLogisticOnRawMeasurements(t *testing.T) {
	eachType(t, testRawMeasurements[float32], testRawMeasurements[float64])
}

func testRawMeasurements[T vec.Float](t *testing.T) {
	const rows, cols = 150, 21
	a, labels := measurements[T](rows, cols)
	weights := append(filled[T](cols, 1), 0)
	for _, h := range []ops.Operator[T]{
		&ops.WeightedL1[T]{Lambda: 1, Weights: weights},
		&ops.Blocks[T]{Parts: []ops.Block[T]{{Dim: cols, Op: &ops.L1[T]{Lambda: 1}}, {Dim: 1, Op: &ops.L1[T]{}}}},
	} {
		x := make([]T, cols+1)
		atMostSteps(t, "raw", solveByDefault[T](t, nil, mustProxGradient(t, built(ops.NewLogistic(a, labels)), h, 0), x), 3000)

		// The conditions for a minimum, with each slope in the units of its column.
		slopes, sizes := make([]float64, cols+1), make([]float64, cols+1)
		for i, label := range labels {
			row := testkit.Convert[float64](a.Row(i))
			score := vec.Dot(row, testkit.Convert[float64](x))
			vec.Axpy(slopes, -float64(label)/(1+math.Exp(float64(label)*score)), row, slopes)
			vec.Axpy(sizes, 1, row, sizes)
		}
		for j, slope := range slopes {
			excess := math.Abs(slope + math.Copysign(float64(weights[j]), float64(x[j])))
			if x[j] == 0 {
				excess = math.Abs(slope) - float64(weights[j])
			}
			if excess > byType[T](1e-6, 1e-13)*sizes[j] {
				t.Errorf("%T: entry %d is %g, with the slope %g", h, j, x[j], slope)
			}
		}
	}
}

func TestDateBesideOnes(t *testing.T) {
	eachType(t, testDateBesideOnes[float32], testDateBesideOnes[float64])
}

func testDateBesideOnes[T vec.Float](t *testing.T) {
	for _, c := range []struct{ first, spacing float64 }{{45000, 10}, {byType[T](1<<30, 1.7e12), byType[T](1<<14, 1e4)}} {
		a := linalg.View([]T{T(c.first), 1, T(c.first + c.spacing), 1, T(c.first + 2*c.spacing), 1}, 3, 2)
		b, want := []T{5, 25, 45}, []float64{20 / c.spacing, 5 - 20*c.first/c.spacing}
		for _, f := range []ops.Smooth[T]{built(ops.NewHuberRegression(a, b, 1.35)), mustLeastSquares(t, a, b)} {
			x := make([]T, 2)
			atMostSteps(t, "a date", solveByDefault[T](t, nil, mustProxGradient(t, f, nil, 0), x), 200)
			nearInRatio(t, "a date", x, want, 1e-6)

			// Without the columns, or with a penalty that couples them, it may be refused.
			hidden := built(ops.NewSmoothFunc(2, f.Lipschitz(), f.Gradient))
			for _, m := range []multistep.Map[T]{mustProxGradient[T](t, hidden, nil, 0), mustProxGradient[T](t, f, built(ops.NewLInf[T](2, 0)), 0)} {
				clear(x)
				if _, err := mustSolver(t, m, multistep.Options{MaxIter: 2000}).Solve(t.Context(), x); err == nil {
					nearInRatio(t, "a hidden date", x, want, 1e-2)
				} else if !strings.Contains(err.Error(), "nearly dependent") {
					t.Errorf("error %q does not name the cause", err)
				}
			}
		}
	}
}

func TestNearlyEqualColumns(t *testing.T) {
	eachType(t, testNearlyEqualColumns[float32], testNearlyEqualColumns[float64])
}

// The columns look standardised, and the fit is exact.
func testNearlyEqualColumns[T vec.Float](t *testing.T) {
	a, b := testkit.GaussianMatrix[T](rand.New(rand.NewPCG(3, 4)), 30, 4), make([]T, 30)
	for i := range b {
		row := a.Row(i)
		row[1] = row[0] + T(byType[T](1e-3, 1e-7))*row[1]
		b[i] = 3*row[0] - row[1] + row[2] + 2*row[3]
	}
	x := make([]T, 4)
	solveByDefault[T](t, nil, mustProxGradient[T](t, mustLeastSquares(t, a, b), nil, 0), x)
	nearInRatio(t, "nearly equal columns", x, []float64{3, -1, 1, 2}, 1e-3)
}

func TestAPenaltyIsNoSet(t *testing.T) {
	eachType(t, testPenaltyIsNoSet[float32], testPenaltyIsNoSet[float64])
}

func testPenaltyIsNoSet[T vec.Float](t *testing.T) {
	box := &ops.Box[T]{Lower: 1, Upper: 2}
	beside := func(op ops.Operator[T]) ops.Operator[T] {
		return &ops.Blocks[T]{Parts: []ops.Block[T]{{Dim: 1, Op: box}, {Dim: 1, Op: op}}}
	}
	for _, op := range []ops.Operator[T]{
		&ops.L1[T]{Lambda: 1}, &ops.NonNegativeL1[T]{Lambda: 1e-9}, &ops.L0[T]{Lambda: 1}, &ops.MCP[T]{Lambda: 1, Gamma: 3},
		built(ops.NewFactoredQuadratic(linalg.View([]T{2, 0, 0, 0}, 2, 2), nil)), beside(&ops.SquaredL2[T]{Lambda: 1}),
		built(ops.NewConjugate[T](2, box)),
	} {
		_, first := multistep.NewDykstra(2, box, op)
		_, second := multistep.NewAlternatingProjections(2, op, box)
		for _, err := range []error{first, second} {
			if err == nil || !strings.Contains(err.Error(), "NewDouglasRachford") {
				t.Errorf("%T: error %v, want one that names the map to use", op, err)
			}
		}
	}
	for _, set := range []ops.Operator[T]{
		beside(&ops.L1[T]{}), built(ops.NewConjugate[T](2, &ops.L2[T]{Lambda: 2})), &ops.L0Ball[T]{K: 1},
		&ops.Scaled[T]{Factor: 3, Op: box}, built(ops.NewShifted[T](&ops.SecondOrderCone[T]{}, []T{1, 2})),
	} {
		if _, err := multistep.NewDykstra(2, box, set); err != nil {
			t.Errorf("%T: %v", set, err)
		}
	}
}

func TestSpreadSingularValues(t *testing.T) {
	eachType(t, testSpreadSingularValues[float32], testSpreadSingularValues[float64])
}

func testSpreadSingularValues[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	check := func(r vec.Matrix[T], rank int, want float64) {
		t.Helper()
		f := built(multistep.NewFactorization(r, rank, 0))
		x := testkit.Gaussian[T](rng, f.Dim())
		atMostSteps(t, "factors", solveByDefault[T](t, nil, f, x), 300)
		u, v := f.Factors(x)
		got, rounding := vec.Norm2(misfit(u, v, r).Data), 4*testkit.Epsilon[T]()*float64(vec.Norm2(r.Data))
		if math.Abs(got-want) > 1e-4*want+rounding {
			t.Errorf("rank %d of %v: the misfit is %g, want %g", rank, r, got, want)
		}
	}
	for range 10 {
		check(linalg.View([]T{50000, 25, 1, 64000, 47, 3, 31000, 33, 0, 82000, 29, 2, 45000, 61, 4}, 5, 3), 2, math.Sqrt(2*2.0673))

		// Orthogonal columns have their norms for singular values.
		const rows, cols = 12, 5
		basis, r := linalg.NewRowQR(testkit.GaussianMatrix[float64](rng, cols, rows)).Span(), linalg.NewMatrix[T](rows, cols)
		rank, value, left := 1+rng.IntN(cols-1), 1e6, 0.0
		for j := range cols {
			for i, entry := range basis.Row(j) {
				r.Row(i)[j] = T(value * entry)
			}
			if j >= rank {
				left = math.Hypot(left, value)
			}
			value /= 2 * math.Pow(1000, rng.Float64())
		}
		check(r, rank, left)
	}
}

func TestFarStartOnAPlateau(t *testing.T) {
	eachType(t, testFarStartOnAPlateau[float32], testFarStartOnAPlateau[float64])
}

// The steps from these starts are within the tolerance, or lost in rounding.
func testFarStartOnAPlateau[T vec.Float](t *testing.T) {
	huber := built(ops.NewHuberRegression(linalg.View([]T{1, 0, 0, 1}, 2, 2), []T{3, 4}, 1))
	distance := built(ops.NewShifted[T](&ops.L1[T]{Lambda: 1}, []T{3, 4}))
	for _, far := range []T{T(byType[T](1e6, 1e11)), 1e18} {
		x := []T{far, -far}
		solveByDefault[T](t, nil, mustProxGradient[T](t, huber, nil, 0), x)
		nearInRatio(t, "Huber", x, []float64{3, 4}, 1e-5)

		for _, m := range []multistep.Map[T]{
			mustProxGradient[T](t, built(ops.NewSmoothFunc(2, 1, huber.Gradient)), nil, 0),
			built(multistep.NewProximalPoint[T](2, distance, 1)),
			built(multistep.NewDouglasRachford[T](2, distance, &ops.NonNegative[T]{}, 1)),
		} {
			x := []T{far, far}
			_, err := mustSolver(t, m, multistep.Options{MaxIter: 2000}).Solve(t.Context(), x)
			if err == nil {
				nearInRatio(t, "a plateau", x, []float64{3, 4}, 1e-3)
			} else if !errors.Is(err, multistep.ErrStalled) && !errors.Is(err, multistep.ErrMaxIter) {
				t.Errorf("%T from %g: %v", m, far, err)
			}
		}
	}
}
