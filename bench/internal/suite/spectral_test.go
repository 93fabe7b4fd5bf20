package suite

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

func TestSpectralProxesAgree(t *testing.T) {
	for _, c := range spectralContests() {
		n := c.shape.rows * c.shape.cols
		x, got, want := gaussian[float64](1, n), make([]float64, n), make([]float64, n)
		us, gonum := c.make(c.shape)
		us.Prox(got, x, 1)
		gonum(want, x)
		testkit.Near(t, fmt.Sprint(c.name, c.shape), got, want, 1e-12)
	}
}

// eachSpectrum gives test the matrices Leftᵀ·diag(values)·Right, which are symmetric or wide.
func eachSpectrum(symmetric bool, test func(name string, a *mat.Dense)) {
	for name, value := range map[string]func(i int) float64{
		"distinct": func(i int) float64 { return math.Cos(float64(i)) },
		"repeated": func(i int) float64 { return float64(i%3 - 1) },
		"equal":    func(int) float64 { return 1 },
		"zero":     func(int) float64 { return 0 },
		"rank two": func(i int) float64 { return float64(max(0, 2-i)) / 2 },
		"graded":   func(i int) float64 { return math.Pow(-0.1, float64(i)) },
	} {
		rng := rand.New(rand.NewPCG(1, 1))
		for _, n := range []int{1, 2, 5, 33, 120} {
			values := make([]float64, n)
			for i := range values {
				values[i] = value(i)
			}
			left, right := orthonormalRows(rng, n, n), orthonormalRows(rng, n, n+n%4)
			if symmetric {
				right = left
			}
			var a mat.Dense
			a.Product(left.T(), mat.NewDiagDense(n, values), right)
			test(fmt.Sprint(name, " ", n), &a)
		}
	}
}

func orthonormalRows(rng *rand.Rand, rows, cols int) mat.Matrix {
	var qr mat.QR
	var q mat.Dense
	qr.Factorize(mat.NewDense(cols, cols, testkit.Gaussian[float64](rng, cols*cols)))
	qr.QTo(&q)
	return q.Slice(0, rows, 0, cols)
}

func fromGonum(a mat.Matrix) vec.Matrix[float64] {
	raw := mat.DenseCopyOf(a).RawMatrix()
	return linalg.View(raw.Data, raw.Rows, raw.Cols)
}

// checkSpectrum compares vectors through Σ f(value)·v·vᵀ, since they are not unique.
func checkSpectrum(t *testing.T, name string, got *linalg.Spectrum, values []float64, columns mat.Matrix) {
	t.Helper()
	sum := func(values []float64, rows vec.Matrix[float64]) []float64 {
		total := mat.NewDense(rows.Cols, rows.Cols, nil)
		for i, value := range values {
			v := mat.NewVecDense(rows.Cols, rows.Row(i))
			total.RankOne(total, math.Exp(value), v, v)
		}
		return total.RawMatrix().Data
	}
	testkit.Near(t, name+": vectors", sum(got.Values, got.Vectors), sum(values, fromGonum(columns.T())), 1e-13)
	slices.Sort(values)
	slices.Reverse(values)
	testkit.Near(t, name+": values", got.Values, values, 1e-13)
}

func TestEigenAgainstGonum(t *testing.T) {
	eachSpectrum(true, func(name string, a *mat.Dense) {
		var want mat.EigenSym
		var vectors mat.Dense
		raw := a.RawMatrix()
		got := linalg.NewEigen(raw.Rows)
		if !got.Factor(fromGonum(a), true) || !want.Factorize(mat.NewSymDense(raw.Rows, raw.Data), true) {
			t.Fatalf("%s: no convergence", name)
		}
		want.VectorsTo(&vectors)
		checkSpectrum(t, name, &got.Spectrum, want.Values(nil), &vectors)
	})
}

func TestSVDAgainstGonum(t *testing.T) {
	eachSpectrum(false, func(name string, a *mat.Dense) {
		var want mat.SVD
		var vectors mat.Dense
		got := linalg.NewSVD(a.Dims())
		if !got.Factor(fromGonum(a), true) || !want.Factorize(a, mat.SVDThin) {
			t.Fatalf("%s: no convergence", name)
		}
		want.UTo(&vectors)
		checkSpectrum(t, name, &got.Spectrum, want.Values(nil), &vectors)
	})
}
