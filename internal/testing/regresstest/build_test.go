package regresstest

import (
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
)

func eachConvexRecipe(t *testing.T, stress Stress, test func(t *testing.T, r Recipe)) {
	for _, loss := range LossNames {
		for _, k := range kinds[float64]() {
			r := NewRecipe(1, loss, k.name, stress)
			if k.traits&concave == 0 && (!testing.Short() || r.Hash()>>8%32 == 0) {
				t.Run(loss+"/"+k.name, func(t *testing.T) { test(t, r) })
			}
		}
	}
}

// The two oracles share no reasoning, so each checks the other.
func TestSlowSolverFindsTheBuiltAnswer(t *testing.T) {
	eachConvexRecipe(t, RepeatedRows|RepeatedColumns, func(t *testing.T, r Recipe) {
		// One Term cannot act on both x and the scaled coefficients.
		r.Standardize = r.Standardize && r.Penalty != "Blocks" && r.Penalty != "PerEntryBounds"
		p := Build[float64](r)
		term := Term{Op: p.Penalty, IsSet: p.traits&set != 0}
		if term.Op == nil {
			term.Op = &ops.L1[float64]{}
		}
		x, intercept := p.Minimise(term)
		if err := p.Check(x, intercept); err != nil {
			t.Error(err)
		}
		if got, want := p.Objective(x, intercept, term), p.ObjectiveAt(p.X, p.Constant); !testkit.Within(got, want, 1e-11*p.NullLoss()) {
			t.Errorf("the slow solver reaches %v, and the built answer %v", got, want)
		}
	})
}

func TestGradientBalancesUnderStress(t *testing.T) {
	eachConvexRecipe(t, AllStresses, func(t *testing.T, r Recipe) {
		p := Build[float64](r)
		natural := p.unit * p.totalWeight() * p.Loss.curvature(p.predictor(1, p.X, p.Constant, 0))
		for j, slope := range p.Gradient(p.X, p.Constant) {
			if off := math.Abs(slope+p.answer.subgradient[j]*p.factors[j]) / p.units[j]; !(off <= 1e-5*natural) {
				t.Errorf("entry %d is out of balance by %.3g", j, off/natural)
			}
		}
	})
}

func TestCheckRefusesAWrongAnswer(t *testing.T) {
	eachConvexRecipe(t, Units|SmallResponse, func(t *testing.T, r Recipe) {
		p := Build[float64](r)
		wrong := slices.Clone(p.X)
		wrong[5] += 0.05 * p.unit / p.units[5]
		if err := p.Check(p.X, p.Constant); err != nil {
			t.Error(err)
		}
		// Check takes x to be feasible, and leaving a set can lower the loss.
		if p.Check(wrong, p.Constant) == nil && (p.traits&set == 0 || !p.mayFail()) {
			t.Error("a wrong coefficient passes")
		}
	})
}

func TestExactSolverFindsTheBuiltAnswer(t *testing.T) {
	p := Build[float32](Recipe{Loss: Squared, Penalty: "none", Intercept: true, Sparse: true, Offset: true})
	x, intercept := p.LeastSquares()
	testkit.Near(t, "x and the intercept", append(x, intercept), append(p.X, p.Constant), 1e-6)
}
