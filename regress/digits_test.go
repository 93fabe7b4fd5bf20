package regress_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// The problems here are made by formula, after the kinds in the linear regression
// set of NIST's Statistical Reference Datasets.

// polynomial returns the powers 1 to degree of the points, and b = f(i, point).
func polynomial[T vec.Float](points []float64, degree int, f func(i int, point float64) float64) dataset[T] {
	rows, b := make([][]float64, len(points)), make([]float64, len(points))
	for i, point := range points {
		for power := point; len(rows[i]) < degree; power *= point {
			rows[i] = append(rows[i], power)
		}
		b[i] = f(i, point)
	}
	return newDataset[T](squaredLoss, rows, b...).withIntercept()
}

func evenPoints(count int, first, step float64) (points []float64) {
	for i := range count {
		points = append(points, first+step*float64(i))
	}
	return points
}

// wampler has b = Σ (ratio·t)ᵏ on t = 0 to 20, plus a residual of about 2,000 times
// size. That is a sum of sixth differences, so it is orthogonal to every column.
func wampler[T vec.Float](ratio, size float64) dataset[T] {
	residual := make([]float64, 21)
	for first := range 15 {
		for k, v := range []float64{1, -6, 15, -20, 15, -6, 1} {
			residual[first+k] += v * float64((30+first*first%7)*(1-first%2*2))
		}
	}
	return polynomial[T](evenPoints(21, 0, 1), 5, func(i int, t float64) float64 {
		t *= ratio
		return 1 + t*(1+t*(1+t*(1+t*(1+t)))) + size*residual[i]
	})
}

// longley has six series that mostly follow the year, in very different units.
func longley[T vec.Float]() dataset[T] {
	rng := rand.New(rand.NewPCG(1, 11))
	var rows [][]float64
	var b []float64
	for _, t := range evenPoints(16, 0, 1) {
		noisy := func(level, growth, noise float64) float64 {
			return math.Round(level + growth*t + noise*rng.NormFloat64())
		}
		row := []float64{noisy(850, 22, 10) / 10, noisy(230000, 21000, 5000), noisy(2200, 130, 600), noisy(2100, 60, 600), noisy(107000, 1450, 300), 1947 + t}
		rows, b = append(rows, row), append(b, noisy(-3.5e6+dot(row, []float64{15, -0.04, -2, -1, -0.05, 1840}), 0, 300))
	}
	return newDataset[T](squaredLoss, rows, b...).withIntercept()
}

func solvableProblems[T vec.Float]() map[string]dataset[T] {
	rng := rand.New(rand.NewPCG(1, 12))
	loads := append(evenPoints(20, 15e4, 15e4), evenPoints(20, 15e4, 15e4)...)
	noIntercept := polynomial[T](evenPoints(11, 40, 1), 1, func(_ int, t float64) float64 { return t + 90 })
	noIntercept.Intercept = false
	return map[string]dataset[T]{
		"Wampler, exact":          wampler[T](1, 0),
		"Wampler, falling":        wampler[T](0.1, 0),
		"Wampler, residual":       wampler[T](1, 1),
		"Wampler, large residual": wampler[T](1, 100),
		"Wampler, huge residual":  wampler[T](1, 10000),
		"Longley":                 longley[T](),
		"no intercept":            noIntercept,
		"Pontius":                 polynomial[T](loads, 2, func(_ int, t float64) float64 { return 7e-4 + 7e-7*t - 3e-15*t*t + 2e-4*rng.NormFloat64() }),
		"Norris":                  polynomial[T](evenPoints(36, 0.3, 28.5), 1, func(_ int, t float64) float64 { return 1.002*t - 0.25 + rng.NormFloat64() }),
	}
}

// filip fits a smooth step, far from 0, with a polynomial of high degree.
func filip[T vec.Float](degree int) dataset[T] {
	rng := rand.New(rand.NewPCG(1, 13))
	return polynomial[T](evenPoints(82, -8.75, 0.0625), degree, func(_ int, t float64) float64 {
		return 0.84 + 0.07*math.Tanh(1.5*(t+6.5)) + 0.003*rng.NormFloat64()
	})
}

// checkDigits solves d in each way that a user might state it, and fails unless
// each coefficient is within a share of the exact one.
func checkDigits[T vec.Float](t *testing.T, name string, d dataset[T], share float64, mayRefuse bool) {
	want, intercept := d.LeastSquares()
	check := func(t *testing.T, d dataset[T]) {
		x, result, err := d.try(t, regress.Options{}, nil)
		if err != nil {
			if !mayRefuse || !regresstest.SaysDependent(err) || !vec.AllFinite(x) {
				t.Errorf("x = %v, error %v", x, err)
			}
			return
		}
		nearEach(t, x, append(want, intercept)[:len(x)], share)
		if d.Intercept && !floats.Single[T]() { // it suits the rounded x, which costs it digits
			near(t, "Intercept", result.Intercept, intercept, share*math.Abs(intercept))
		}
	}
	standardized, ones := d, d.clone()
	standardized.Standardize, ones.Intercept = true, false
	for i, row := range ones.A {
		ones.A[i] = append(row, 1)
	}
	testkit.EachBackend(t, func(t *testing.T) {
		d.eachStorage(t, name, check)
		standardized.eachStorage(t, name+"/Standardize", check)
		if d.Intercept {
			ones.eachStorage(t, name+"/column of ones", check)
		}
	})
}

func TestCorrectDigits(t *testing.T) {
	bothTypes(t, testCorrectDigits[volt], testCorrectDigits[float64])
}

func testCorrectDigits[T vec.Float](t *testing.T) {
	for name, d := range solvableProblems[T]() {
		share := 1e-6
		if name == "Wampler, exact" {
			share = pick[T](2e-7, 1e-7)
		} else if testing.Short() {
			continue
		}
		checkDigits(t, name, d, share, false)
	}
}

func TestCorrectDigitsOrRefusal(t *testing.T) {
	if testing.Short() {
		t.Skip("the exact answers are too slow for -short")
	}
	for name, degree := range map[string]int{"degree 8": 8, "degree 10": 10, "degree 12": 12} {
		checkDigits(t, name, filip[float64](degree), 1e-6, true)
		checkDigits(t, name+" in float32", filip[volt](degree), 1e-2, true)
	}
}

// The residual must leave the answer as it is, or the problems are easier than they seem.
func TestWamplerResidualIsOrthogonal(t *testing.T) {
	d := wampler[float64](1, 10000)
	x, intercept := d.LeastSquares()
	testkit.Near(t, "x and the intercept", append(x, intercept), pattern[float64](6, 1), 0)
}
