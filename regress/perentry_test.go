package regress_test

import (
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// pattern returns n numbers that repeat the given ones.
func pattern[T vec.Float](n int, values ...float64) []T {
	return testkit.Convert[T](slices.Repeat(values, n)[:n])
}

// entrywise is the plain formula of [ops.PerEntry], for the oracle.
type entrywise struct {
	op                    ops.Operator[float64]
	factors, lower, upper []float64
}

func (entrywise) Validate(int) error { return nil }

// Prox clamps, which is right for a convex term, and for any at a short step.
func (e entrywise) Prox(dst, x []float64, step float64) {
	for j, factor := range e.factors {
		if dst[j] = x[j]; math.IsInf(factor, 1) {
			dst[j] = 0
		} else if e.op != nil {
			e.op.Prox(dst[j:j+1], dst[j:j+1], step*factor)
		}
		dst[j] = min(max(dst[j], e.lower[j]), e.upper[j])
	}
}

// Value leaves the bounds out: scaling rounds them, so the tests check them on x.
func (e entrywise) Value(x []float64) (total float64) {
	for j, factor := range e.factors {
		if e.op != nil && x[j] != 0 {
			total += factor * e.op.Value(x[j:j+1])
		}
	}
	return total
}

// boundedPerEntry gives op factors and bounds of every sort. Its twin acts on the
// scaled coefficients, so the twin's bounds are scaled.
func boundedPerEntry[T vec.Float](d dataset[T], op ops.Operator[T], twin ops.Operator[float64]) (*ops.PerEntry[T], entrywise) {
	n, inf := d.Cols(), math.Inf(1)
	e := entrywise{
		op:      twin,
		factors: pattern[float64](n, 1, 0, 0.5, inf, 2, 1, 1, 0.25, 1, 3, 1, 1),
		lower:   pattern[float64](n, -inf, -inf, 0, -1, 0.0625, -inf, -0.125, 0, -0.25, -inf, -0.5, -inf),
		upper:   pattern[float64](n, 0.125, inf, inf, 1, 0.5, 0, 0.125, inf, -0.25, inf, -0.0625, inf),
	}
	bounded := &ops.PerEntry[T]{Op: op, Factors: testkit.Convert[T](e.factors), Lower: testkit.Convert[T](e.lower), Upper: testkit.Convert[T](e.upper)}
	for j, scale := range d.Scales() {
		e.lower[j], e.upper[j] = e.lower[j]*scale, e.upper[j]*scale
	}
	return bounded, e
}

// entrywisePenalties returns the operators that PerEntry is tried on. Those that
// are not convex are so mild that a clamped Prox is right at the oracle's step.
func entrywisePenalties[T vec.Float](lambda, size float64) []penalty[T] {
	p := func(v float64) T { return T(float32(v)) }
	l, ridge := p(lambda), p(lambda/size)
	mcp := &ops.MCP[T]{Lambda: l, Gamma: p(size / lambda)}
	return []penalty[T]{
		{name: "no Op"},
		{name: "L1", op: &ops.L1[T]{Lambda: l}},
		{name: "ElasticNet", op: &ops.ElasticNet[T]{L1: l, L2: ridge}},
		{name: "SquaredL2", op: &ops.SquaredL2[T]{Lambda: ridge}},
		{name: "Huber", op: &ops.Huber[T]{Lambda: 4 * ridge, Delta: p(size / 4)}},
		{name: "Scaled", op: &ops.Scaled[T]{Factor: 2, Op: &ops.L1[T]{Lambda: l}}},
		{name: "own", op: opaque[T]{&ops.ElasticNet[T]{L1: l, L2: ridge}}, inT: true},
		{name: "MCP", op: mcp, local: true},
		{name: "SCAD", op: &ops.SCAD[T]{Lambda: l, Gamma: 3.75}, local: true},
		{name: "LogSum", op: &ops.LogSum[T]{Lambda: p(lambda * size), Theta: p(size)}, local: true},
		{name: "own MCP", op: opaque[T]{mcp}, local: true, inT: true},
	}
}

func TestPerEntry(t *testing.T) { bothTypes(t, testPerEntry[volt], testPerEntry[float64]) }

func testPerEntry[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		for i, p := range entrywisePenalties[T](1, 1) {
			sampled(t, p.name, 8, func(t *testing.T) {
				d := d.softened().withOptions(nameHash(t))
				lambda, size := d.LambdaMax()/10, d.Scales()[0]
				twin := entrywisePenalties[float64](lambda, size)[i]
				op, plain := boundedPerEntry(d, entrywisePenalties[T](lambda, size)[i].op, twin.op)
				twin.op, twin.noGap = plain, true
				x, result := d.solve(t, tight[T](), op)
				for j, v := range x {
					if v < op.Lower[j] || v > op.Upper[j] || math.IsInf(plain.factors[j], 1) && v != 0 {
						t.Fatalf("x[%d] is %v, with the factor %v and bounds %v and %v", j, v, op.Factors[j], op.Lower[j], op.Upper[j])
					}
				}
				d.checkMinimum(t, x, result, op, twin)
			})
		}
	})
}

func TestPerEntryMatchesPlainOperators(t *testing.T) {
	bothTypes(t, testPerEntryMatchesPlainOperators[volt], testPerEntryMatchesPlainOperators[float64])
}

func testPerEntryMatchesPlainOperators[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		d = d.softened()
		lasso, _ := d.lasso(0.1)
		weights, lower, upper := pattern[T](d.Cols(), 1, 0.5, 2), pattern[T](d.Cols(), -0.25, 0.125), pattern[T](d.Cols(), 0.25, 0.5, 1)
		for _, pair := range [][2]ops.Operator[T]{
			{&ops.PerEntry[T]{}, nil},
			{&ops.PerEntry[T]{Op: lasso}, lasso},
			{&ops.PerEntry[T]{Op: lasso, Factors: weights}, &ops.WeightedL1[T]{Lambda: lasso.Lambda, Weights: weights}},
			{&ops.PerEntry[T]{Op: lasso, Lower: d.zeros()}, &ops.NonNegativeL1[T]{Lambda: lasso.Lambda}},
			{&ops.PerEntry[T]{Op: &ops.NonNegativeL1[T]{Lambda: lasso.Lambda}}, &ops.NonNegativeL1[T]{Lambda: lasso.Lambda}},
			{&ops.PerEntry[T]{Lower: lower, Upper: upper}, &ops.BoxEach[T]{Lower: lower, Upper: upper}},
		} {
			_, got := d.solve(t, tight[T](), pair[0])
			_, want := d.solve(t, tight[T](), pair[1])
			near(t, "Objective", got.Objective, want.Objective, 2*tight[T]().Tol*max(d.NullLoss(), want.Objective))
			atMostIterations(t, got, 10+2*want.Iterations)
		}
	})
}

// With one column of norm 10 the lasso's answer is (aᵀb − 10·λ·factor)/100.
func TestPerEntryUnderStandardize(t *testing.T) {
	d := newDataset[float64](huberLoss(1e3), byColumns([]float64{5, -5, 5, -5}), 10, -10, 10, -10)
	d.Standardize = true
	d.eachStorage(t, "one column", func(t *testing.T, d dataset[float64]) {
		for upper, want := range map[float64]float64{3: 1.4, 1.25: 1.25} {
			x, _ := d.solve(t, regress.Options{}, &ops.PerEntry[float64]{Op: &ops.L1[float64]{Lambda: 2}, Factors: []float64{3}, Upper: []float64{upper}})
			nearEach(t, x, []float64{want}, 1e-3)
		}
	})
}

// With A = I the barrier gives the root of x² − bx − 1, and the factor of 0 leaves only x ≥ 0.
func TestBarrierWithAFactorOfZero(t *testing.T) {
	bothTypes(t, testBarrierWithAFactorOfZero[volt], testBarrierWithAFactorOfZero[float64])
}

func testBarrierWithAFactorOfZero[T vec.Float](t *testing.T) {
	d := newDataset[T](squaredLoss, [][]float64{{1, 0}, {0, 1}}, 1.5, 3)
	x, _ := d.solve(t, regress.Options{}, &ops.PerEntry[T]{Op: &ops.LogBarrier[T]{Lambda: 1}, Factors: []T{1, 0}})
	nearEach(t, x, []float64{2, 3}, 1e-5)
}
