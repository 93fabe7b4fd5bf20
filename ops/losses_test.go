package ops_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// square returns the square matrix with the given entries.
func square[T vec.Float](entries ...T) vec.Matrix[T] {
	n := int(math.Sqrt(float64(len(entries))))
	return vec.Matrix[T]{Rows: n, Cols: n, Data: entries, Stride: n}
}

func compress[T vec.Float](a vec.Matrix[T]) vec.SparseMatrix[T] {
	s := vec.SparseMatrix[T]{Rows: a.Rows, Cols: a.Cols, ColStart: []int{0}}
	for j := range a.Cols {
		for i := range a.Rows {
			if v := a.Row(i)[j]; v != 0 {
				s.RowIndex, s.Data = append(s.RowIndex, i), append(s.Data, v)
			}
		}
		s.ColStart = append(s.ColStart, len(s.Data))
	}
	return s
}

type loss[T vec.Float] interface {
	ops.Smooth[T]
	validator
}

// A rowLoss is a sum over the rows of A, with its term and the term's derivative.
type rowLoss[T vec.Float] struct {
	name      string
	f         loss[T]
	term      func(z, b float64) (value, slope float64)
	curvature float64
}

func rowLosses[T vec.Float](a vec.Matrix[T], b []T) []rowLoss[T] {
	squared := func(z, b float64) (float64, float64) { return (z - b) * (z - b) / 2, z - b }
	logistic := func(z, b float64) (float64, float64) {
		return math.Log(1 + math.Exp(-b*z)), -b / (1 + math.Exp(b*z))
	}
	huber := func(z, b float64) (float64, float64) {
		if math.Abs(z-b) <= 1.5 {
			return squared(z, b)
		}
		return 1.5*math.Abs(z-b) - 1.125, math.Copysign(1.5, z-b)
	}
	stored := must(linop.NewDense(a))
	hidden := must(linop.NewProduct(stored))
	return []rowLoss[T]{
		{"LeastSquares of a dense operator", must(ops.NewOperatorLeastSquares(stored, b)), squared, 1},
		{"Logistic of a sparse operator", must(ops.NewOperatorLogistic(must(linop.NewSparse(compress(a))), b)), logistic, 0.25},
		{"operator LeastSquares", must(ops.NewOperatorLeastSquares(hidden, b)), squared, 1},
		{"operator Logistic", must(ops.NewOperatorLogistic(hidden, b)), logistic, 0.25},
		{"operator HuberRegression", must(ops.NewOperatorHuberRegression(hidden, b, 1.5)), huber, 1},
		{"LeastSquares", must(ops.NewLeastSquares(a, b)), squared, 1},
		{"sparse LeastSquares", must(ops.NewSparseLeastSquares(compress(a), b)), squared, 1},
		{"Logistic", must(ops.NewLogistic(a, b)), logistic, 0.25},
		{"sparse Logistic", must(ops.NewSparseLogistic(compress(a), b)), logistic, 0.25},
		{"HuberRegression", must(ops.NewHuberRegression(a, b, 1.5)), huber, 1},
		{"sparse HuberRegression", must(ops.NewSparseHuberRegression(compress(a), b, 1.5)), huber, 1},
	}
}

func TestRowLosses(t *testing.T) { inBothTypes(t, testRowLosses[volt], testRowLosses[float64]) }

func testRowLosses[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, shape := range [][2]int{{0, 0}, {0, 3}, {3, 0}, {1, 1}, {9, 35}, {41, 6}} {
		a := testkit.GaussianMatrix[T](rng, shape[0], shape[1]+2)
		a.Cols -= 2
		for range len(a.Data) {
			a.Data[rng.IntN(len(a.Data))] = 0
		}
		b := slices.Repeat([]T{1}, a.Rows)
		losses := rowLosses(a, b)
		for i := range b { // after the constructors: they must have kept b itself
			b[i] = T(2*rng.IntN(2) - 1)
		}
		for _, c := range losses {
			x := testkit.Gaussian[T](rng, a.Cols)
			value, grad := 0.0, make([]float64, a.Cols)
			for i := range a.Rows {
				z := 0.0
				for j, v := range a.Row(i) {
					z += float64(v) * float64(x[j])
				}
				term, slope := c.term(z, float64(b[i]))
				value += term
				for j, v := range a.Row(i) {
					grad[j] += slope * float64(v)
				}
			}
			checkLoss(t, fmt.Sprint(c.name, shape), c.f, x, value, grad)
			if a.Rows > 0 {
				checkRevalidates(t, c.name, c.f, b)
			}
		}
	}
}

func TestLeastSquaresOfTheIdentity(t *testing.T) {
	f := must(ops.NewOperatorLeastSquares(must(linop.NewIdentity[float64](2)), []float64{1, 2}))
	checkLoss(t, "identity", f, []float64{4, -2}, 12.5, []float64{3, -4})
}

// A negated has the wrong sign in its adjoint.
type negated struct{ linop.Operator[float64] }

func (negated) Adjoint(dst, y []float64) { vec.Scale(dst, -1, y) }

func TestLossesCheckTheirOperator(t *testing.T) {
	identity, b := must(linop.NewIdentity[float64](2)), []float64{1, -1}
	for cause, a := range map[string]linop.Operator[float64]{"transpose": negated{identity}, "nil": nil, "length": must(linop.NewIdentity[float64](3))} {
		_, squared := ops.NewOperatorLeastSquares(a, b)
		_, logistic := ops.NewOperatorLogistic(a, b)
		_, huber := ops.NewOperatorHuberRegression(a, b, 1)
		for _, err := range []error{squared, logistic, huber} {
			requireNamed(t, err, cause)
		}
	}
}

func checkLoss[T vec.Float](t *testing.T, name string, f loss[T], x []T, value float64, grad []float64) {
	t.Helper()
	if err := f.Validate(len(x)); err != nil || f.Dim() != len(x) {
		t.Fatalf("%s: Dim %d, error %v", name, f.Dim(), err)
	}
	requireNamed(t, f.Validate(len(x)+1), "length")
	got, tol := slices.Repeat([]T{floats.NaN[T]()}, len(x)), 64*testkit.Epsilon[T]()*(1+math.Abs(value))
	testkit.Near(t, name+": value", []T{f.Gradient(got, x)}, []T{T(value)}, tol)
	testkit.Near(t, name+": gradient", got, testkit.Convert[T](grad), tol)
	testkit.NoAllocs(t, name, func() {
		f.Gradient(got, x)
		_ = f.Validate(len(x))
	})
}

// checkRevalidates spoils data that f has kept, and then mends it.
func checkRevalidates[T vec.Float](t *testing.T, name string, f loss[T], data []T) {
	t.Helper()
	good := data[0]
	data[0] = floats.NaN[T]()
	grad := make([]T, f.Dim())
	if err, value := f.Validate(f.Dim()), f.Gradient(grad, make([]T, f.Dim())); !errors.Is(err, fault.ErrNotFinite) || !floats.IsNaN(value) {
		t.Errorf("%s with a NaN in its data: value %v, error %v", name, value, err)
	}
	data[0] = good
}

func TestQuadratic(t *testing.T) { inBothTypes(t, testQuadratic[volt], testQuadratic[float64]) }

func testQuadratic[T vec.Float](t *testing.T) {
	// The symmetric part is [[1, 2], [2, −2]], with eigenvalues 2 and −3.
	q, c := square[T](1, 4, 0, -2), []T{1, -1}
	f := must(ops.NewQuadratic(q, c))
	clear(q.Data)
	checkLoss(t, "Quadratic", f, []T{2, 1}, 6, []float64{5, 1})
	checkRevalidates(t, "Quadratic", f, c)
	checkBound(t, "Quadratic", f, 3)
	checkLoss(t, "Quadratic without c", must(ops.NewQuadratic(square[T](3), nil)), []T{2}, 6, []float64{6})
	checkLoss(t, "empty Quadratic", must(ops.NewQuadratic(square[T](), nil)), nil, 0, nil)
}

func TestSmoothFunc(t *testing.T) {
	f := must(ops.NewSmoothFunc(1, 7, func(grad, x []float64) float64 {
		grad[0] = math.Cos(x[0])
		return math.Sin(x[0])
	}))
	checkLoss(t, "SmoothFunc", f, []float64{0}, 0, []float64{1})
	checkBound(t, "SmoothFunc", f, 7)
}

func TestLogisticAtExtremeMargins(t *testing.T) {
	inBothTypes(t, testLogisticAtExtremeMargins[float32], testLogisticAtExtremeMargins[float64])
}

func testLogisticAtExtremeMargins[T vec.Float](t *testing.T) {
	f, grad := must(ops.NewLogistic(square[T](1), []T{-1})), []T{0}
	for _, c := range [][3]float64{{1e30, 1e30, 1}, {800, 800, 1}, {0, math.Ln2, 0.5}, {-50, math.Exp(-50), math.Exp(-50)}, {-1e30, 0, 0}} {
		value := f.Gradient(grad, []T{T(c[0])})
		testkit.Near(t, fmt.Sprint("value at ", c[0]), []T{value}, []T{T(c[1])}, 8*testkit.Epsilon[T]()*c[1])
		testkit.Near(t, fmt.Sprint("slope at ", c[0]), grad, []T{T(c[2])}, 8*testkit.Epsilon[T]()*c[2])
	}
}

func checkBound[T vec.Float](t *testing.T, name string, f ops.Smooth[T], want float64) {
	t.Helper()
	if got := float64(f.Lipschitz()); !(got >= want && got <= 1.021*want) {
		t.Errorf("%s: Lipschitz %v, want %v or at most 2%% more", name, got, want)
	}
}

func TestLipschitz(t *testing.T) { inBothTypes(t, testLipschitz[float32], testLipschitz[float64]) }

func testLipschitz[T vec.Float](t *testing.T) {
	const n = 40
	difference, clustered := square(make([]T, n*n)...), square(make([]T, n*n)...)
	for i := range n {
		difference.Row(i)[i], difference.Row(i)[(i+1)%n] = 1, -1
		for j := range n { // an orthogonal sine matrix, with its rows scaled
			sine := math.Sqrt(2.0/(n+1)) * math.Sin(math.Pi*float64((i+1)*(j+1))/(n+1))
			clustered.Row(i)[j] = T((1 - 1e-3*float64(i)) * sine)
		}
	}
	huge, tiny := floats.Choose[T](0x1p62, 0x1p510), floats.Choose[T](0x1p-63, 0x1p-511)
	for _, c := range []struct {
		name string
		a    vec.Matrix[T]
		want float64
	}{
		{"orthogonal to all-ones", square[T](1, -1, -1, 1), 4},
		{"circular differences", difference, 4},
		{"clustered", clustered, 1},
		{"zero", square[T](0, 0, 0, 0), 0},
		{"near overflow", square(huge, -huge, -huge, huge), 4 * float64(huge) * float64(huge)},
		{"near underflow", square(tiny, -tiny, -tiny, tiny), 4 * float64(tiny) * float64(tiny)},
	} {
		for _, l := range rowLosses(c.a, slices.Repeat([]T{1}, c.a.Rows)) {
			checkBound(t, l.name+", "+c.name, l.f, l.curvature*c.want)
		}
	}
	for _, l := range rowLosses(square(floats.SmallestNormal[T]()), []T{1}) {
		checkBound(t, l.name+", past underflow", l.f, float64(floats.SmallestNormal[T]()))
	}
}
