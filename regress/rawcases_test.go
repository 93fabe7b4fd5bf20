package regress_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// TestRawCases holds small problems in their own units, with default options.
func TestRawCases(t *testing.T) { eachType(t, testRawCases[volt], testRawCases[float64]) }

func testRawCases[T vec.Float](t *testing.T) {
	for _, test := range []func(*testing.T){
		incomeBesideFlag[T], dateBesideOnes[T], levelThatCancels[T], subsetByUnits[T], constantButForRounding[T],
		blocksInRawUnits[T], groupsOfOne[T], smallResponseOutsideBox[T], exactFitInBox[T], hugeWeight[T], tinyUnits[T],
	} {
		test(t)
	}
}

// wantAnswer fails unless the answer is as given, to a share of each entry, from a
// dense and from a sparse A.
func (d dataset[T]) wantAnswer(t *testing.T, name string, op ops.Operator[T], share float64, want ...float64) {
	d.eachStorage(t, name, func(t *testing.T, d dataset[T]) {
		x, result := d.solve(t, regress.Options{}, op)
		nearEach(t, x, want, share)
		if !(result.Gap <= result.Objective) && result.Stationarity == 0 {
			t.Errorf("the gap exceeds the objective: %+v", result)
		}
	})
}

func incomeBesideFlag[T vec.Float](t *testing.T) {
	rows := byColumns([]float64{12e4, 8e4, 31e4, 15e4, 9e4, 27e4, 20e4, 6e4}, []float64{1, 1, 1, 0, 0, 0, 1, 0})
	newDataset[T](logisticLoss, rows, 1, 1, -1, -1, 1, -1, 1, -1).wantAnswer(t, "income beside a flag", nil, 1e-3, -1.742703e-5, 4.703131)
}

func dateBesideOnes[T vec.Float](t *testing.T) {
	dates := func(loss regresstest.Loss, first, step float64) dataset[T] {
		return newDataset[T](loss, [][]float64{{first, 1}, {first + step, 1}, {first + 2*step, 1}}, 5, 25, 45)
	}
	first, step := pick[T](45000, 1.7e12), pick[T](10, 1e4) // float32 cannot tell milliseconds apart
	inf := floats.Inf[T]()
	for name, op := range map[string]ops.Operator[T]{
		"no penalty":   nil,
		"WeightedL1":   &ops.WeightedL1[T]{Lambda: 1, Weights: []T{0, 0}},
		"open BoxEach": &ops.BoxEach[T]{Lower: []T{0, -inf}, Upper: []T{inf, inf}},
		"wide BoxEach": &ops.BoxEach[T]{Lower: []T{-10, -1e10}, Upper: []T{10, 1e10}},
	} {
		dates(squaredLoss, first, step).wantAnswer(t, "date beside ones/"+name, op, 1e-6, 20/step, 5-20/step*first)
	}
	dates(huberLoss(1.35), 45000, 10).eachStorage(t, "date beside ones/Huber", func(t *testing.T, d dataset[T]) {
		if x, _, err := d.try(t, regress.Options{}, nil); err == nil {
			nearEach(t, x, []float64{2, -89995}, 1e-3)
		} else if !regresstest.SaysDependent(err) {
			t.Error(err)
		}
	})
}

// withExactResponse returns the data whose b is Ax.
func withExactResponse[T vec.Float](rows [][]float64, x ...float64) dataset[T] {
	var b []float64
	for _, row := range rows {
		b = append(b, dot(row, x))
	}
	return newDataset[T](squaredLoss, rows, b...)
}

func levelThatCancels[T vec.Float](t *testing.T) {
	rows, want := [][]float64{{1, 5, 2}, {4, 1, 7}, {2, 8, 3}, {9, 3, 1}}, []float64{0.75, 0.25, 0}
	for _, row := range rows {
		vec.Shift(row, row, 1e5)
	}
	withExactResponse[T](rows, want...).eachStorage(t, "level that cancels", func(t *testing.T, d dataset[T]) {
		x, _ := d.solve(t, regress.Options{}, &ops.Simplex[T]{Sum: 1})
		testkit.Near(t, "x", testkit.Convert[float64](x), want, pick[T](1e-3, 1e-4))
	})
}

func subsetByUnits[T vec.Float](t *testing.T) {
	d := newDataset[T](squaredLoss, [][]float64{{100, 0}, {0, 1}, {0, 0}}, 1, 5, 0)
	d.Standardize = true
	d.wantAnswer(t, "subset by units", &ops.L0Ball[T]{K: 1}, 1e-3, 0, 5)
}

func constantButForRounding[T vec.Float](t *testing.T) {
	above := pick[T](float64(math.Nextafter32(0.3, 1)), math.Nextafter(0.3, 1)) // 0.1 + 0.2 in float64
	rows := byColumns([]float64{1, 2, 3, 4, 5, 6}, []float64{0.3, above, 0.3, 0.3, above, 0.3})
	newDataset[T](squaredLoss, rows, 1, 3, 2, 4, 6, 5).withOptions(3).wantAnswer(t, "constant but for rounding", &ops.L1[T]{Lambda: 0.1}, 1e-6, 0.8618097, 0)
}

func blocksInRawUnits[T vec.Float](t *testing.T) {
	rows := [][]float64{{50000, 25, 0.02}, {64000, 47, 0.01}, {31000, 33, 0.04}, {82000, 29, 0.03}, {45000, 61, 0.05}, {58000, 38, 0}}
	want := []float64{1e-4, 0.1, 30}
	op := &ops.Blocks[T]{Parts: []ops.Block[T]{{Dim: 2, Op: &ops.NonNegative[T]{}}, {Dim: 1, Op: &ops.L1[T]{}}}}
	withExactResponse[T](rows, want...).withOptions(3).eachStorage(t, "blocks in raw units", func(t *testing.T, d dataset[T]) {
		x, _ := d.solve(t, regress.Options{MaxIter: 30}, op)
		nearEach(t, x, want, 1e-3)
	})
}

func groupsOfOne[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 9))
	rows := make([][]float64, 50)
	for i := range rows {
		rows[i] = testkit.Gaussian[float64](rng, 6)
		rows[i][1], rows[i][4] = 1e4*rows[i][1], 1e4*rows[i][4]
	}
	newDataset[T](squaredLoss, rows, testkit.Gaussian[float64](rng, 50)...).eachStorage(t, "groups of one", func(t *testing.T, d dataset[T]) {
		want, _ := d.solve(t, regress.Options{}, &ops.L1[T]{Lambda: 1})
		x, _ := d.solve(t, regress.Options{MaxIter: 50}, &ops.GroupL2[T]{Lambda: 1, Sizes: slices.Repeat([]int{1}, 6)})
		nearEach(t, x, testkit.Convert[float64](want), 1e-2)
	})
}

func smallResponseOutsideBox[T vec.Float](t *testing.T) {
	op := &ops.BoxEach[T]{Lower: []T{1, -9}, Upper: []T{9, 9}}
	for name, small := range map[string]float64{"1e-9": 1e-9, "1e-30": 1e-30, "0": 0} {
		for _, loss := range []regresstest.Loss{squaredLoss, huberLoss(100)} {
			d := newDataset[T](loss, [][]float64{{1, 2}, {3, -1}, {2, 2}}, small, 0, 0)
			d.wantAnswer(t, "small b outside a box/"+loss.Name+"/"+name, op, 1e-3, 1, -1.0/3)
		}
	}
}

func exactFitInBox[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 10))
	row, b, lower, upper := []float64{62, -31, -88}, -35.0, []T{-99, 69, -21}, []T{67, 90, 66}
	t.Run("exact fit in a box", func(t *testing.T) {
		for range 40 {
			d := newDataset[T](squaredLoss, [][]float64{row}, b)
			op := &ops.BoxEach[T]{Lower: lower, Upper: upper}
			for _, d.Sparse = range []bool{false, true} {
				x, result, err := d.try(t, regress.Options{}, op)
				residual := dot(row, testkit.Convert[float64](x)) - b
				if err != nil || op.Value(x) != 0 || result.Gap > result.Objective || math.Abs(residual) > pick[T](1e-2, 1e-4)*max(math.Abs(b), 100) {
					t.Errorf("%v·x = %v on %v to %v: x = %v, %+v, error %v", row, b, lower, upper, x, result, err)
				}
			}
			// The next problem is one like it, with a b that the box can reach.
			b = 0
			for j := range row {
				row[j], lower[j] = float64(rng.IntN(199)-99), T(rng.IntN(150)-99)
				upper[j] = lower[j] + T(2+rng.IntN(99))
				b += row[j] * float64(lower[j]+1)
			}
		}
	})
}

// The largest λ times a weight of 0 is 0, though λ overflows once it is scaled.
func hugeWeight[T vec.Float](t *testing.T) {
	op := &ops.WeightedL1[T]{Lambda: T(pick[T](math.MaxFloat32, math.MaxFloat64)), Weights: []T{0, 1}}
	newDataset[T](squaredLoss, [][]float64{{1, 0}, {0, 1}}, 0.3, 0.2).wantAnswer(t, "huge λ", op, 1e-6, 0.3, 0)
}

func tinyUnits[T vec.Float](t *testing.T) {
	unit := pick[T](1e-25, 1e-160)
	d, lambda := newDataset[T](squaredLoss, [][]float64{{unit, 0}, {0, unit}}, 0.3, 0.2), T(unit*1e-10)
	for name, op := range map[string]ops.Operator[T]{
		"L1": &ops.L1[T]{Lambda: lambda}, "L2": &ops.L2[T]{Lambda: lambda},
		"SparseGroup": &ops.SparseGroup[T]{L1: lambda, Group: lambda, Sizes: []int{2}},
	} {
		d.wantAnswer(t, "tiny units/"+name, op, 1e-3, 0.3/unit, 0.2/unit)
	}
}

func TestFloat32DefaultOnRawDiabetes(t *testing.T) {
	single, double := diabetesInstance[volt](), diabetesInstance[float64]()
	testkit.EachBackend(t, func(t *testing.T) {
		// In most of these a small coefficient is worth less than 1e-4 of the null model's loss.
		for _, c := range []struct {
			l1, l2      float64
			standardize bool
		}{{1, 1, false}, {64, 256, false}, {1024, 16, false}, {1, 4, true}, {8, 1, true}} {
			double.opt = regress.ModelOptions{Weights: pattern[float64](double.a.Rows, 1, 2, 0.5, 3), Standardize: c.standardize}
			single.opt = double.opt
			want, _ := double.solve(t, &ops.ElasticNet[float64]{L1: c.l1, L2: c.l2})
			for _, single.sparse = range []bool{false, true} {
				x := single.zeros()
				must(single.solver(regress.Options{}).Solve(background, x, single.b, &ops.ElasticNet[volt]{L1: volt(c.l1), L2: volt(c.l2)}))
				nearEach(t, x, want, 1e-3)
			}
		}
	})
}
