package multistep_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func defaultSteps(t *testing.T, m multistep.Map[float64], start []float64) int {
	t.Helper()
	return solveExpecting(t, nil, m, multistep.Options{AbsTol: 1e-9}, slices.Clone(start)).Iterations
}

// keepsUpWithBDF fails if some order reaches a residual of 1e-9 in fewer than
// 1/1.3 of the default scheme's steps. No order need run for longer to tell.
func keepsUpWithBDF(t *testing.T, what string, m multistep.Map[float64], start []float64) {
	t.Helper()
	steps := defaultSteps(t, m, start)
	for order := 1; order <= 6; order++ {
		opt := multistep.Options{Scheme: multistep.BDF(order), AbsTol: 1e-9, MaxIter: steps * 10 / 13}
		result, err := mustSolver(t, m, opt).Solve(t.Context(), slices.Clone(start))
		if err == nil && 10*steps > 13*result.Iterations {
			t.Errorf("%s: %d steps, but BDF%d takes %d", what, steps, order, result.Iterations)
		}
	}
}

func TestDefaultOnIllConditionedSensing(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		for _, p := range sensingProblems(t)[1:3] {
			steps := defaultSteps(t, sensingMap[float64](t, p), make([]float64, p.Cols))
			for _, run := range p.Runs {
				if 8*steps > run.Iterations {
					t.Errorf("%v: %d steps, more than an eighth of BDF%d's %d", p, steps, run.Order, run.Iterations)
				}
			}
		}
	})
}

func TestDefaultOnSensing(t *testing.T) {
	factors := []float64{0.1, 0.3, 1, 3, 9}
	if testing.Short() {
		factors = []float64{3}
	}
	for _, p := range sensingProblems(t) {
		for _, factor := range factors {
			varied := p
			if p.Penalty == "logsum" {
				varied.Theta *= factor
			} else {
				varied.Lambda *= factor
			}
			keepsUpWithBDF(t, fmt.Sprint(p, " × ", factor), sensingMap[float64](t, varied), make([]float64, p.Cols))
		}
	}
}

func TestDefaultOnProjections(t *testing.T) {
	const rows, cols = 100, 80
	rng := rand.New(rand.NewPCG(9, 10))
	first := testkit.GaussianMatrix[float64](rng, rows, cols)
	for _, sigma := range []float64{0.01, 0.1, 0.3, 0.5, 0.9, 1} {
		second := testkit.GaussianMatrix[float64](rng, rows, cols)
		vec.Mix(second.Data, []float64{1 - sigma, sigma}, [][]float64{first.Data, second.Data})
		m := built(multistep.NewAlternatingProjections(rows, built(ops.NewSubspace(first)), built(ops.NewSubspace(second))))
		keepsUpWithBDF(t, fmt.Sprint("σ = ", sigma), m, testkit.Gaussian[float64](rng, rows))
	}
}

func TestDefaultOnFactorization(t *testing.T) {
	size, ranks := 40, []int{2, 8}
	if testing.Short() {
		size, ranks = 12, []int{2}
	}
	rng := rand.New(rand.NewPCG(11, 12))
	for _, rank := range ranks {
		for _, step := range []float64{0.003, 0.03, 0.3, 10, 0} {
			m := built(multistep.NewFactorization(matrixOfRank[float64](rng, size, size, rank), rank, step))
			keepsUpWithBDF(t, fmt.Sprint("rank ", rank, ", α = ", step), m, testkit.Gaussian[float64](rng, m.Dim()))
		}
	}
}
