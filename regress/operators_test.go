package regress_test

import (
	"context"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/opstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// The solver knows these operators only by their methods. The minimiser is the one point
// that a gradient step and the slow version of the prox leave where it is.
func TestOperatorsKnownByTheirMethods(t *testing.T) {
	const rows, cols, step = 40, 9, 0.01
	names := strings.Fields(`BoxHalfSpace CappedSimplex Distance Ellipsoid Entropy HingeWithLabels LogBarrier
		Monotone Nuclear PSDCone Quantile SortedL1 Sphere`)
	rng := rand.New(rand.NewPCG(1, 1))
	a, b := testkit.GaussianMatrix[float64](rng, rows, cols), testkit.Gaussian[float64](rng, rows)
	vec.Scale(b, 5, b)
	model, err := regress.NewModel(a, regress.ModelOptions{})
	if err != nil {
		t.Fatal(err)
	}
	solver, err := model.NewSolver(regress.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range opstest.Catalogue[float64]() {
		for trial := 0; trial < 3 && slices.Contains(names, entry.Name); trial++ {
			c, x, moved := entry.Make(rng, cols, 1), make([]float64, cols), make([]float64, cols)
			if _, err := solver.Solve(context.Background(), x, b, c.Op); err != nil {
				t.Fatalf("%s: %v", entry.Name, err)
			}
			vec.LeastSquaresGradient(moved, a, x, b)
			vec.Axpy(moved, -step, moved, x)
			testkit.Near(t, entry.Name, c.Prox(moved, step), x, 1e-6)
		}
	}
}
