package linop_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/vec"
)

func built[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}

// A defined is an operator beside the formula for each entry of its matrix.
type defined[T vec.Float] struct {
	name       string
	op         linop.Operator[T]
	rows, cols int
	entry      func(i, j int) T
}

func oneIf[T vec.Float](condition bool) T {
	if condition {
		return 1
	}
	return 0
}

func convolution[T vec.Float](h, w int, kernel vec.Matrix[T]) defined[T] {
	return defined[T]{"convolution", built(linop.NewConvolution2D(h, w, kernel)), h * w, h * w, func(i, j int) T {
		k, l := i/w-j/w+(kernel.Rows-1)/2, i%w-j%w+(kernel.Cols-1)/2
		if k < 0 || k >= kernel.Rows || l < 0 || l >= kernel.Cols {
			return 0
		}
		return kernel.Row(k)[l]
	}}
}

func catalogue[T vec.Float](rng *rand.Rand, h, w int) []defined[T] {
	n := h * w
	a, factors := testkit.GaussianMatrix[T](rng, 3, n), testkit.Gaussian[T](rng, n)
	sparse := built(vec.SparseFromTriplets(2, n, []int{0, 1}, []int{n - 1, 0}, []T{3, -4}))
	dense := defined[T]{"dense", built(linop.NewDense(a)), 3, n, func(i, j int) T { return a.Row(i)[j] }}
	diagonal := defined[T]{"diagonal", built(linop.NewDiagonal(factors)), n, n, func(i, j int) T { return factors[i] * oneIf[T](i == j) }}
	difference := defined[T]{"difference", built(linop.NewDifference[T](n)), n - 1, n, func(i, j int) T { return oneIf[T](j == i+1) - oneIf[T](j == i) }}
	return []defined[T]{
		dense, diagonal, difference,
		{"identity", built(linop.NewIdentity[T](n)), n, n, func(i, j int) T { return oneIf[T](i == j) }},
		{"sparse", built(linop.NewSparse(sparse)), 2, n, func(i, j int) T { return 3*oneIf[T](i == 0 && j == n-1) - 4*oneIf[T](i == 1 && j == 0) }},
		{"gradient", built(linop.NewDifference2D[T](h, w)), 2 * n, n, func(i, j int) T {
			if i < n {
				return oneIf[T](i/w < h-1) * (oneIf[T](j == i+w) - oneIf[T](j == i))
			}
			return oneIf[T](i%w < w-1) * (oneIf[T](j == i-n+1) - oneIf[T](j == i-n))
		}},
		convolution(h, w, testkit.GaussianMatrix[T](rng, 1+rng.IntN(6), 1+rng.IntN(6))),
		convolution(h, w, linalg.View([]T{1, 2, 1, 0, 3, 1}, 2, 3)),
		{"product", built(linop.NewProduct(dense.op, diagonal.op, diagonal.op)), 3, n, func(i, j int) T { return a.Row(i)[j] * factors[j] * factors[j] }},
		{"stack", built(linop.NewStack(dense.op, difference.op)), n + 2, n, func(i, j int) T {
			if i < 3 {
				return dense.entry(i, j)
			}
			return difference.entry(i-3, j)
		}},
	}
}

// A foreign hides what an operator is, as a user's own would.
type foreign[T vec.Float] struct{ linop.Operator[T] }

func TestOperatorsMatchTheirMatrices(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		t.Run("float32", testOperators[float32])
		t.Run("float64", testOperators[float64])
	})
}

func testOperators[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, shape := range [][2]int{{1, 1}, {1, 2}, {2, 1}, {1, 9}, {7, 1}, {3, 4}, {4, 19}} {
		for _, d := range catalogue[T](rng, shape[0], shape[1]) {
			matrix := checkProducts(t, d, rng)
			if err := linop.Validate[T](foreign[T]{d.op}); err != nil {
				t.Errorf("%s on %v: %v", d.name, shape, err)
			}
			truth := powerIteration(matrix, rng)
			given, estimate := float64(linop.Norm(d.op)), float64(linop.Norm[T](foreign[T]{d.op}))
			if min(given, estimate) < truth*(1-1e-6) || estimate > 1.02*truth || shape[1] > 9 && given > 1.5*truth {
				t.Errorf("%s on %v: norms of %g and, estimated, %g; want %g or a little more", d.name, shape, given, estimate, truth)
			}
		}
	}
	checkProducts(t, convolution(1, 1030, testkit.GaussianMatrix[T](rng, 1, 8)), rng) // longer than a strip
}

func checkProducts[T vec.Float](t *testing.T, d defined[T], rng *rand.Rand) vec.Matrix[float64] {
	t.Helper()
	if rows, cols := d.op.Dims(); rows != d.rows || cols != d.cols {
		t.Fatalf("%s: the shape is %d × %d, want %d × %d", d.name, rows, cols, d.rows, d.cols)
	}
	x, y, matrix := testkit.Gaussian[T](rng, d.cols), testkit.Gaussian[T](rng, d.rows), linalg.NewMatrix[float64](d.rows, d.cols)
	wantForth, wantBack := make([]T, d.rows), make([]T, d.cols)
	for i := range d.rows {
		for j := range d.cols {
			entry := d.entry(i, j)
			matrix.Row(i)[j], wantForth[i], wantBack[j] = float64(entry), wantForth[i]+entry*x[j], wantBack[j]+entry*y[i]
		}
	}
	forth, back := slices.Repeat([]T{T(math.NaN())}, d.rows), slices.Repeat([]T{T(math.NaN())}, d.cols)
	testkit.NoAllocs(t, d.name, func() {
		d.op.Apply(forth, x)
		d.op.Adjoint(back, y)
	})
	testkit.Near(t, d.name, forth, wantForth, 200*testkit.Epsilon[T]())
	testkit.Near(t, d.name+"'s adjoint", back, wantBack, 200*testkit.Epsilon[T]())
	return matrix
}

func powerIteration(a vec.Matrix[float64], rng *rand.Rand) (norm float64) {
	x, y := testkit.Gaussian[float64](rng, a.Cols), make([]float64, a.Rows)
	for range 200 {
		vec.Scale(x, 1/vec.Norm2(x), x)
		vec.MatVec(y, a, x)
		if norm = vec.Norm2(y); norm == 0 {
			break
		}
		vec.MatTransVec(x, a, y)
	}
	return norm
}

// A spoilt is an operator with a fault in its adjoint, or in its norm.
type spoilt[T vec.Float] struct {
	linop.Operator[T]
	adjoint func(dst, y []T)
	norm    T
}

func (s spoilt[T]) Adjoint(dst, y []T) { s.adjoint(dst, y) }
func (s spoilt[T]) Norm() T            { return s.norm }

func TestFaultsAreCaught(t *testing.T) {
	t.Run("float32", testFaults[float32])
	t.Run("float64", testFaults[float64])
}

func testFaults[T vec.Float](t *testing.T) {
	for _, side := range []int{3, 256} {
		a := built(linop.NewDifference2D[T](side, side))
		then := func(spoil func(dst, y []T)) spoilt[T] {
			return spoilt[T]{a, func(dst, y []T) { a.Adjoint(dst, y); spoil(dst, y) }, 0}
		}
		for _, c := range []struct {
			op    spoilt[T]
			cause string
		}{
			{then(func(dst, _ []T) { vec.Scale(dst, -1, dst) }), "not the transpose"},
			{then(func(dst, _ []T) { vec.Scale(dst, 1.001, dst) }), "not the transpose"},
			{then(func(dst, _ []T) { dst[0] = 0 }), "not the transpose"},
			{then(func(dst, _ []T) { vec.Shift(dst, dst, 1) }), "not linear"},
			{spoilt[T]{a, func(dst, y []T) { dst[0] += y[0] }, 0}, "every entry"},
			{spoilt[T]{a, a.Adjoint, 1}, "lengthens"},
			{spoilt[T]{a, a.Adjoint, -1}, "Norm"},
		} {
			_, inProduct := linop.NewProduct[T](c.op)
			_, inStack := linop.NewStack[T](a, c.op)
			for _, err := range []error{linop.Validate[T](c.op), inProduct, inStack} {
				if err == nil || !strings.Contains(err.Error(), c.cause) {
					t.Errorf("side %d: error %v, want one that says %q", side, err, c.cause)
				}
			}
		}
		if err := linop.Validate[T](spoilt[T]{a, a.Adjoint, 3}); err != nil {
			t.Error(err)
		}
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	type T = float64
	failure := func(_ linop.Operator[T], err error) error { return err }
	two, three, nan := built(linop.NewIdentity[T](2)), built(linop.NewIdentity[T](3)), []T{math.NaN()}
	for _, c := range []struct {
		cause string
		err   error
	}{
		{"dim is -1", failure(linop.NewIdentity[T](-1))},
		{"dim is 0", failure(linop.NewDifference[T](0))},
		{"dim is 0", failure(linop.NewConvolution(0, []T{1}))},
		{"image", failure(linop.NewDifference2D[T](0, 3))},
		{"image", failure(linop.NewDifference2D[T](math.MaxInt/2, 4))},
		{"kernel is empty", failure(linop.NewConvolution[T](3, nil))},
		{"kernel", failure(linop.NewConvolution(3, nan))},
		{"factors", failure(linop.NewDiagonal(nan))},
		{"too short", failure(linop.NewDense(vec.Matrix[T]{Rows: 1, Cols: 1, Stride: 1}))},
		{"ColStart", failure(linop.NewSparse(vec.SparseMatrix[T]{}))},
		{"matrix", failure(linop.NewSparse(vec.SparseMatrix[T]{Rows: 1, Cols: 1, ColStart: []int{0, 1}, RowIndex: []int{0}, Data: nan}))},
		{"no operators", failure(linop.NewProduct[T]())},
		{"nil", failure(linop.NewStack(two, nil))},
		{"3 rows", failure(linop.NewProduct(two, three))},
		{"3 columns", failure(linop.NewStack(two, three))},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.cause) {
			t.Errorf("error %v, want one that says %q", c.err, c.cause)
		}
	}
}
