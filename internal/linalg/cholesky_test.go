package linalg

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

func TestCholeskyKnownFactor(t *testing.T) {
	nan := math.NaN() // neither the upper triangle nor the padding is read
	a := vec.Matrix[float64]{Rows: 3, Cols: 3, Stride: 4, Data: []float64{
		4, nan, nan, 7,
		2, 17, nan, 7,
		-6, 5, 14,
	}}
	if got := Cholesky(a); got != 3 {
		t.Fatalf("accepted %d pivots, want 3", got)
	}
	testkit.Near(t, "factor", a.Data, []float64{2, 1, -3, 7, 1, 4, 2, 7, -3, 2, 1}, 0)
}

func TestCholeskySolve(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		testCholeskySolve[float32](t)
		testCholeskySolve[float64](t)
	})
}

func testCholeskySolve[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, n := range []int{0, 1, 2, 3, 8, 17, 70} {
		root, want := testkit.GaussianMatrix[T](rng, n, 3*n), testkit.Gaussian[T](rng, n)
		a := NewMatrix[T](n, n+3)
		a.Cols = n
		b := make([]T, n)
		testkit.NoAllocs(t, "factorise and solve", func() {
			vec.MatMulTrans(a, root, root)
			vec.MatVec(b, a, want)
			if got := Cholesky(a); got != n {
				t.Fatalf("accepted %d pivots, want %d", got, n)
			}
			CholeskySolve(a, b)
		})
		testkit.Near(t, "solution", b, want, 100*testkit.Epsilon[T]())

		// L⁻¹·root has orthonormal rows.
		inverse, whitened := NewMatrix[T](n, n), NewMatrix[T](n, 3*n)
		InvertFactor(inverse, a)
		vec.MatMul(whitened, inverse, root)
		vec.MatMulTrans(inverse, whitened, whitened)
		AddDiagonal(inverse, -1)
		testkit.Near(t, "L⁻¹·A·L⁻ᵀ − I", inverse.Data, make([]T, n*n), 100*testkit.Epsilon[T]())
	}
}

func TestCholeskyReportsBadPivot(t *testing.T) {
	for name, c := range map[string]struct {
		data []float32
		want int
	}{
		"zero":         {[]float32{0, 0, 0, 1}, 0},
		"negative":     {[]float32{-1, 0, 0, 1}, 0},
		"indefinite":   {[]float32{1, 2, 2, 1}, 1},
		"repeated row": {[]float32{0.7, 0.7, 0.7, 0.7}, 1},
		"NaN":          {[]float32{1, 0, float32(math.NaN()), 1}, 1},
		"infinite":     {[]float32{1, 0, 0, float32(math.Inf(1))}, 1},
		"badly scaled": {[]float32{1e20, 0, 0, 1e-20}, 2},
	} {
		if got := Cholesky(View(c.data, 2, 2)); got != c.want {
			t.Errorf("%s: accepted %d pivots, want %d", name, got, c.want)
		}
	}
}
