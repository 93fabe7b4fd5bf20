package spectral

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

type namedFloat float32

func TestRadius(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		t.Run("float32", testRadius[namedFloat])
		t.Run("float64", testRadius[float64])
	})
}

// A diagonal matrix has known eigenvalues, and the method cannot tell that it
// is diagonal.
func testRadius[T vec.Float](t *testing.T) {
	spectra := map[string]func(s float64) float64{ // s falls from 1 to 0
		"even":        func(s float64) float64 { return s },
		"identity":    func(float64) float64 { return 1 },
		"clustered":   func(s float64) float64 { return 1 - 1e-4*(1-s) },
		"lone top":    func(s float64) float64 { return 0.97 + 0.03*math.Floor(s) },
		"hidden top":  func(s float64) float64 { return max(0.99*s, math.Floor(s)) },
		"rank one":    math.Floor,
		"geometric":   func(s float64) float64 { return math.Exp(60 * (s - 1)) },
		"negative":    func(s float64) float64 { return -s },
		"indefinite":  func(s float64) float64 { return 0.9 - 1.9*s },
		"dense edges": func(s float64) float64 { return math.Cos(math.Pi * s) },
	}
	scales := []T{1, floats.Largest[T]() / 2, 2 * floats.SmallestNormal[T](), floats.Sqrt(floats.SmallestNormal[T]())}
	estimator := New[T](300)
	for name, eigenvalue := range spectra {
		for _, dim := range []int{1, 2, 3, 7, 300} {
			for shift, scale := range scales {
				diagonal := make([]T, dim)
				for i := range diagonal {
					diagonal[(i+shift)%dim] = scale * T(eigenvalue(1-float64(i)/float64(dim)))
				}
				products := 0
				got := estimator.Radius(dim, 1, func(dst, x []T) {
					products++
					vec.Mul(dst, diagonal, x)
				})
				if want := vec.NormInf(diagonal); !(got >= want && got <= 1.0201*want) {
					t.Errorf("%s, dim %d: bound %v for radius %v", name, dim, got, want)
				}
				if scale == 1 && products > 100 {
					t.Errorf("%s, dim %d: %d products", name, dim, products)
				}
			}
		}
	}
}

func TestRadiusForgetsAndDoesNotAllocate(t *testing.T) {
	diagonal := testkit.Gaussian[float64](rand.New(rand.NewPCG(1, 1)), 50)
	estimator := New[float64](80)
	radius := func() float64 {
		return estimator.Radius(50, 1, func(dst, x []float64) { vec.Mul(dst, diagonal, x) })
	}
	first := radius()
	if got := estimator.Radius(80, 1, func(dst, x []float64) { vec.Scale(dst, math.NaN(), x) }); !math.IsInf(got, 1) {
		t.Errorf("bound %v for a matrix of NaN", got)
	}
	if got := estimator.Radius(80, 1, func(dst, _ []float64) { clear(dst) }); got != 0 {
		t.Errorf("bound %v for a matrix of zeros", got)
	}
	if again := radius(); again != first {
		t.Errorf("bound %v, then %v", first, again)
	}
	testkit.NoAllocs(t, "Radius", func() { radius() })
}
