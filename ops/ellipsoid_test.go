package ops_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// The covariance of variables whose units lie 1e9 apart has eigenvalues 1e18 apart. A
// point of the surface is the projection of every point on its normal.
func TestEllipsoidInRawUnits(t *testing.T) {
	const n = 10
	rng := rand.New(rand.NewPCG(8, 8))
	for range 20 {
		samples, q := testkit.GaussianMatrix[float64](rng, 3*n, n), linalg.NewMatrix[float64](n, n)
		units, surface := make([]float64, n), testkit.Gaussian[float64](rng, n)
		for j, exponent := range rng.Perm(n) {
			units[j] = math.Pow(10, float64(exponent-4))
		}
		for i := range samples.Rows {
			vec.Mul(samples.Row(i), samples.Row(i), units)
		}
		vec.MatTransMul(q, samples, samples)
		vec.Div(surface, surface, units)
		x := make([]float64, n)
		vec.MatVec(x, q, surface)
		set := must(ops.NewEllipsoid(q, math.Sqrt(vec.Dot(x, surface))))
		vec.Axpy(x, 1/vec.Norm2(x)*vec.Norm2(surface), x, surface)

		set.Prox(x, x, 1)
		vec.Div(x, x, surface)
		vec.Shift(x, x, -1)
		testkit.Near(t, "relative error", x, make([]float64, n), 1e-4)
	}
}
