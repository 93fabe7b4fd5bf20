package regress_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// A sparsifier is a penalty of which some multiple sets all but the free entries to 0.
type sparsifier[T vec.Float] struct {
	name  string
	op    ops.Operator[T]
	free  []int
	local bool
}

func sparsifiers[T vec.Float](cols int) []sparsifier[T] {
	inf, lasso := math.Inf(1), &ops.L1[T]{Lambda: 0.5}
	weights, groupWeights := pattern[T](cols, 1, 2, 0.5), pattern[T](cols/3, 1, 2)
	weights[0], weights[4], groupWeights[0] = 0, 0, 0
	held := slices.Clone(weights)
	held[cols/2] = T(inf)
	sizes := slices.Repeat([]int{3}, cols/3)
	lower, upper := pattern[T](cols, -inf, 0, -1, -inf), pattern[T](cols, 0.125, inf, 0, 0)
	// These are so mildly concave that 0 stays the best value of an entry until its slope says otherwise.
	mcp := &ops.MCP[T]{Lambda: 1, Gamma: 1024}
	return []sparsifier[T]{
		{name: "L1", op: lasso},
		{name: "ElasticNet", op: &ops.ElasticNet[T]{L1: 2, L2: 1}},
		{name: "NonNegativeL1", op: &ops.NonNegativeL1[T]{Lambda: 2}},
		{name: "WeightedL1", op: &ops.WeightedL1[T]{Lambda: 2, Weights: weights}, free: []int{0, 4}},
		{name: "Scaled", op: &ops.Scaled[T]{Factor: 3, Op: lasso}},
		{name: "PerEntry", op: &ops.PerEntry[T]{Op: lasso, Factors: held}, free: []int{0, 4}},
		{name: "PerEntry with signs", op: &ops.PerEntry[T]{Op: lasso, Lower: pattern[T](cols, -inf, 0), Upper: pattern[T](cols, 0, inf)}},
		{name: "PerEntry with bounds", op: &ops.PerEntry[T]{Op: lasso, Factors: weights, Lower: lower, Upper: upper}, free: []int{0, 4}},
		{name: "PerEntry of own", op: &ops.PerEntry[T]{Op: opaque[T]{lasso}}},
		{name: "L2", op: &ops.L2[T]{Lambda: 2}},
		{name: "GroupL2", op: &ops.GroupL2[T]{Lambda: 2, Sizes: sizes}},
		{name: "free group", op: &ops.GroupL2[T]{Lambda: 2, Sizes: sizes, Weights: groupWeights}, free: []int{0, 1, 2}},
		{name: "SparseGroup", op: &ops.SparseGroup[T]{L1: 1, Group: 2, Sizes: sizes}},
		{name: "SparseGroup with a weight of 0", op: &ops.SparseGroup[T]{L1: 1, Group: 2, Sizes: sizes, Weights: groupWeights}},
		{name: "LInf", op: must(ops.NewLInf[T](cols, 2))},
		{name: "Blocks", free: []int{0, 1}, op: &ops.Blocks[T]{Parts: []ops.Block[T]{
			{Dim: 1, Op: &ops.L1[T]{}}, {Dim: 1, Op: &ops.NonNegative[T]{}}, {Dim: 4, Op: &ops.L2[T]{Lambda: 1}}, {Dim: cols - 6, Op: lasso},
		}}},
		{name: "MCP", op: mcp, local: true},
		{name: "PerEntry of MCP", op: &ops.PerEntry[T]{Op: mcp, Factors: weights}, free: []int{0, 4}, local: true},
		{name: "SCAD", op: &ops.SCAD[T]{Lambda: 1, Gamma: 1024}, local: true},
		{name: "LogSum", op: &ops.LogSum[T]{Lambda: 1024, Theta: 1024}, local: true},
	}
}

// penalisedNonZeros counts the entries of x that are neither free nor 0.
func penalisedNonZeros[T vec.Float](x []T, free []int) int {
	x = slices.Clone(x)
	for _, j := range free {
		x[j] = 0
	}
	return countNonZeros(x)
}

// checkMaxFactor returns the factor, and fails unless solves agree that it is the least.
func checkMaxFactor[T vec.Float](t *testing.T, d dataset[T], s sparsifier[T]) float64 {
	t.Helper()
	// Just below the factor x = 0 is nearly right, so the tolerance must be fine.
	solver := d.solver(regress.Options{Tol: pick[T](1e-6, 1e-10)})
	factor, err := solver.MaxFactor(d.response(), s.op)
	if err != nil || !(factor > 0) {
		t.Fatalf("MaxFactor is %v, with error %v", factor, err)
	}
	for _, share := range []T{1, 0.99} {
		x := d.zeros()
		_, err := solver.Solve(patient(t), x, d.response(), &ops.Scaled[T]{Factor: share * factor, Op: s.op})
		if count := penalisedNonZeros(x, s.free); err != nil && !errors.Is(err, multistep.ErrStalled) || (count == 0) != (share == 1) {
			t.Errorf("at %v of the factor %v: %d penalised entries are not 0, error %v", share, factor, count, err)
		}
	}
	return float64(factor)
}

func TestMaxFactor(t *testing.T) { bothTypes(t, testMaxFactor[volt], testMaxFactor[float64]) }

func testMaxFactor[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		twins := sparsifiers[float64](d.Cols())
		for i, s := range sparsifiers[T](d.Cols()) {
			sampled(t, s.name, 8, func(t *testing.T) {
				d := d.softened().withOptions(nameHash(t))
				factor := checkMaxFactor(t, d, s)
				if s.local || d.Standardize && s.name == "PerEntry with bounds" { // the slow solver would scale the bounds
					return
				}
				for _, share := range []float64{1.001, 0.999} {
					x, _ := d.Minimise(regresstest.Term{Op: times{twins[i].op, share * factor}})
					if count := penalisedNonZeros(x, s.free); (count == 0) != (share > 1) {
						t.Errorf("at %v of the factor %v the slow solver has %d penalised entries that are not 0", share, factor, count)
					}
				}
			})
		}
	})
}

// These make an entry jump from 0, at a multiple that its slope there does not tell.
func TestMaxFactorOfAJump(t *testing.T) {
	eachLayout(t, func(t *testing.T, in instance[float64]) {
		for name, op := range map[string]ops.Operator[float64]{
			"L0": &ops.L0[float64]{Lambda: 1}, "MCP": &ops.MCP[float64]{Lambda: 1, Gamma: 1.5},
			"SCAD": &ops.SCAD[float64]{Lambda: 1, Gamma: 3.7}, "LogSum": &ops.LogSum[float64]{Lambda: 1, Theta: 0.01},
		} {
			sampled(t, name, 2, func(t *testing.T) {
				checkMaxFactor(t, in.withLoss(regresstest.Squared).withOptions(nameHash(t)), sparsifier[float64]{op: op})
			})
		}
	})
}

func TestMaxFactorEdges(t *testing.T) {
	bothTypes(t, testMaxFactorEdges[volt], testMaxFactorEdges[float64])
}

func testMaxFactorEdges[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		d = d.softened()
		solver, b, unit := d.solver(regress.Options{}), d.response(), &ops.L1[T]{Lambda: 1}
		lambdaMax, want := must(solver.LambdaMax(b)), d.LambdaMax()
		near(t, "LambdaMax", float64(lambdaMax), want, pick[T](1e-6, 1e-8)*want)
		near(t, "MaxFactor of L1{1}", float64(must(solver.MaxFactor(b, unit))), float64(lambdaMax), 0)

		// Each entry may move only the way that raises the loss.
		uphill := &ops.PerEntry[T]{Op: unit, Lower: d.zeros(), Upper: d.zeros()}
		zero := make([]float64, d.Cols())
		for j, slope := range d.Gradient(zero, d.BestIntercept(zero)) {
			if slope > 1e-6 {
				uphill.Upper[j] = 1
			} else if slope < -1e-6 {
				uphill.Lower[j] = -1
			}
		}
		for _, op := range []ops.Operator[T]{nil, &ops.L1[T]{}, &ops.NonNegative[T]{}, &ops.PerEntry[T]{Op: unit, Factors: d.zeros()}, uphill} {
			if factor, err := solver.MaxFactor(b, op); factor != 0 || err != nil {
				t.Errorf("%+v: MaxFactor is %v with error %v, want 0", op, factor, err)
			}
		}
		for _, op := range []ops.Operator[T]{
			&ops.SquaredL2[T]{Lambda: 1}, &ops.ElasticNet[T]{L2: 1}, &ops.Huber[T]{Lambda: 1, Delta: 1},
			&ops.PerEntry[T]{Op: unit, Lower: pattern[T](d.Cols(), 1)}, &ops.L1[T]{Lambda: -1},
		} {
			wantError(t, second(solver.MaxFactor(b, op)), "")
		}
		wantError(t, second(solver.MaxFactor(b[1:], unit)), "b has length")
	})
}

func TestMaxFactorWithNoNullModel(t *testing.T) {
	problems := unboundedProblems[float64]()
	for _, name := range []string{"only ones", "counts all 0", "a free flag of one class", "a free flag with no counts"} {
		p := problems[name]
		if factor, err := p.solver(regress.Options{}).MaxFactor(p.B, p.op); !errors.Is(err, multistep.ErrUnbounded) {
			t.Errorf("%s: MaxFactor is %v with error %v, want ErrUnbounded", name, factor, err)
		}
	}
}
