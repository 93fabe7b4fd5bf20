package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// The module bench also tests these routines against gonum's.

var spectra = map[string]func(rng *rand.Rand, i int) float64{
	"gaussian":  func(rng *rand.Rand, _ int) float64 { return rng.NormFloat64() },
	"zero":      func(*rand.Rand, int) float64 { return 0 },
	"equal":     func(*rand.Rand, int) float64 { return 1 },
	"repeated":  func(rng *rand.Rand, _ int) float64 { return float64(rng.IntN(3) - 1) },
	"clustered": func(rng *rand.Rand, _ int) float64 { return 1 + 1e-15*rng.NormFloat64() },
	"graded":    func(_ *rand.Rand, i int) float64 { return math.Pow(-1e-3, float64(i)) },
	"rank one":  func(_ *rand.Rand, i int) float64 { return float64(1 - min(i, 1)) },
}

// withSpectrum returns Leftᵀ·diag(values)·Right.
func withSpectrum(left, right vec.Matrix[float64], values []float64) vec.Matrix[float64] {
	scaled, a := NewMatrix[float64](len(values), right.Cols), NewMatrix[float64](left.Cols, right.Cols)
	for i, v := range values {
		vec.Scale(scaled.Row(i), v, right.Row(i))
	}
	vec.MatTransMul(a, left, scaled)
	return a
}

func clone(a vec.Matrix[float64]) vec.Matrix[float64] {
	a.Data = slices.Clone(a.Data)
	return a
}

func descending(x []float64) []float64 {
	x = slices.Sorted(slices.Values(x))
	slices.Reverse(x)
	return x
}

// requireDiagonal checks that A·Bᵀ = diag(entry).
func requireDiagonal(t *testing.T, name string, a, b vec.Matrix[float64], entry func(i int) float64) {
	t.Helper()
	got, want := NewMatrix[float64](a.Rows, a.Rows), NewMatrix[float64](a.Rows, a.Rows)
	vec.MatMulTrans(got, a, b)
	for i := range a.Rows {
		want.Row(i)[i] = entry(i)
	}
	testkit.Near(t, name, got.Data, want.Data, 1e-13)
}

func checkEigen(t *testing.T, name string, a vec.Matrix[float64]) []float64 {
	t.Helper()
	e, turned := NewEigen(a.Rows), NewMatrix[float64](a.Rows, a.Rows)
	if !e.Factor(clone(a), true) {
		t.Fatalf("%s: no convergence", name)
	}
	vec.MatMul(turned, e.Vectors, a)
	requireDiagonal(t, name+": V·Vᵀ", e.Vectors, e.Vectors, func(int) float64 { return 1 })
	requireDiagonal(t, name+": V·A·Vᵀ", turned, e.Vectors, func(i int) float64 { return e.Values[i] })
	values := slices.Clone(e.Values)
	e.Factor(clone(a), false)
	testkit.Near(t, name+": without vectors", e.Values, values, 0)
	return values
}

func checkSVD(t *testing.T, name string, a vec.Matrix[float64]) []float64 {
	t.Helper()
	s, turned := NewSVD(a.Rows, a.Cols), NewMatrix[float64](a.Rows, a.Cols)
	if !s.Factor(clone(a), true) {
		t.Fatalf("%s: no convergence", name)
	}
	vec.MatMul(turned, s.Vectors, a)
	requireDiagonal(t, name+": U·Uᵀ", s.Vectors, s.Vectors, func(int) float64 { return 1 })
	requireDiagonal(t, name+": U·A·(U·A)ᵀ", turned, turned, func(i int) float64 { return s.Values[i] * s.Values[i] })
	values := slices.Clone(s.Values)
	s.Factor(clone(a), false)
	testkit.Near(t, name+": without vectors", s.Values, values, 0)
	return values
}

func TestKnownSpectra(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		for kind, value := range spectra {
			rng := rand.New(rand.NewPCG(1, 2))
			for _, shape := range [][2]int{{0, 0}, {1, 1}, {1, 5}, {2, 2}, {3, 4}, {3, updateCols + 5}, {7, 7}, {13, 50}, {41, 41}} {
				rows, cols := shape[0], shape[1]
				name, values := fmt.Sprint(kind, shape), make([]float64, rows)
				for i := range values {
					values[i] = value(rng, i)
				}
				left := NewRowQR(testkit.GaussianMatrix[float64](rng, rows, rows)).Span()
				right := NewRowQR(testkit.GaussianMatrix[float64](rng, rows, cols)).Span()
				testkit.Near(t, name+": eigenvalues", checkEigen(t, name, withSpectrum(left, left, values)), descending(values), 1e-13)
				got := checkSVD(t, name, withSpectrum(left, right, values))
				for i, v := range values {
					values[i] = math.Abs(v)
				}
				testkit.Near(t, name+": singular values", got, descending(values), 1e-13)
			}
		}
	})
}

// Exact zeros, ties and entries of very different sizes are what can stop a QR sweep.
func TestAwkwardBands(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	pool := []float64{0, 1, 1, -1, 0.5, 1 + 0x1p-52, 0x1p-26, 0x1p-50, 0x1p-51, 0x1p-52, 1e-100, 1e-160, 5e-324}
	for trial := range 4000 {
		n := 2 + rng.IntN(12)
		lower, symmetric := NewMatrix[float64](n, n), NewMatrix[float64](n, n)
		for i := range n {
			for j := max(0, i-1); j <= i; j++ {
				v := pool[rng.IntN(len(pool))]
				if i == trial%n && i == j {
					v = 1 // the unit
				}
				lower.Row(i)[j], symmetric.Row(i)[j], symmetric.Row(j)[i] = v, v, v
			}
		}
		checkEigen(t, fmt.Sprint("trial ", trial), symmetric)
		checkSVD(t, fmt.Sprint("trial ", trial), lower)
	}
}

func TestSpectraDoNotAllocate(t *testing.T) {
	const n = 30
	a, work := testkit.GaussianMatrix[float64](rand.New(rand.NewPCG(5, 6)), n, n), NewMatrix[float64](n, n)
	e, s := NewEigen(n), NewSVD(n, n)
	testkit.NoAllocs(t, "Factor", func() {
		vec.MatTransMul(work, a, a)
		e.Factor(work, true)
		vec.MatMul(work, a, a)
		s.Factor(work, true)
	})
}
