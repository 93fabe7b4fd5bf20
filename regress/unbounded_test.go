package regress_test

import (
	"errors"
	"math"
	"regexp"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// A posed is a problem with its penalty.
type posed[T vec.Float] struct {
	dataset[T]
	op ops.Operator[T]
}

func (d dataset[T]) withIntercept() dataset[T] {
	d.Intercept = true
	return d
}

// separated has classes that a plane through 0 with positive coefficients separates.
func separated[T vec.Float](rows, cols int) dataset[T] {
	d := randomInstance[T](7, rows, cols, 1).withLoss(regresstest.Logistic)
	for i, row := range d.A {
		d.B[i] = 0.5 + math.Copysign(0.5, row[0]+row[1]/2+row[2]/4)
	}
	return d
}

func unboundedProblems[T vec.Float]() map[string]posed[T] {
	noise, flag := []float64{0.5, -1, 2, 1, -0.25, 1.5, -2, 0.75}, []float64{0, 0, 0, 0, 0, 0, 1, 1}
	line, rows := []float64{-3, -2, -1, 0, 0, 1, 2, 3}, byColumns(flag, noise)
	lasso, firstFree := &ops.L1[T]{Lambda: 0.25}, &ops.WeightedL1[T]{Lambda: 0.25, Weights: []T{0, 1}}
	flagged := newDataset[T](logisticLoss, rows, 0, 1, 1, 0, 0, 1, 1, 1).withIntercept()
	emptyCell := newDataset[T](poissonLoss, rows, 3, 0, 1, 7, 2, 4, 0, 0).withIntercept()
	leftOut := flagged
	leftOut.Weights = flagged.B
	raw := separated[T](60, 5).withIntercept()
	for _, row := range raw.A {
		row[0], row[1] = row[0]*1e6, (row[1]+100)*1e-6
	}
	regresstest.Round[T](raw.A...)
	return map[string]posed[T]{
		"separable":                  {separated[T](60, 5), nil},
		"separable in raw units":     {raw, nil},
		"separable, wide":            {randomInstance[T](1, 14, 36, 1).withLoss(regresstest.Logistic), nil},
		"separable, λ = 0":           {separated[T](60, 5).withIntercept(), &ops.L1[T]{}},
		"separable, NonNegative":     {separated[T](60, 5), &ops.NonNegative[T]{}},
		"separable by a free group":  {separated[T](60, 5), &ops.GroupL2[T]{Lambda: 1, Sizes: []int{3, 2}, Weights: []T{0, 1}}},
		"separable by free entries":  {separated[T](60, 5), &ops.PerEntry[T]{Op: lasso, Factors: []T{0, 0, 0, 1, 1}}},
		"ties on the plane":          {newDataset[T](logisticLoss, byColumns(line), 0, 0, 0, 0, 1, 1, 1, 1).withIntercept(), nil},
		"a fraction on the plane":    {newDataset[T](logisticLoss, byColumns(line), 0, 0, 0, 0.25, 0.5, 1, 1, 1).withIntercept(), nil},
		"a flag of one class":        {flagged, nil},
		"a free flag of one class":   {flagged, firstFree},
		"only ones":                  {newDataset[T](logisticLoss, rows, slices.Repeat([]float64{1}, 8)...).withIntercept(), lasso},
		"only minus ones":            {newDataset[T](logisticLoss, rows, slices.Repeat([]float64{-1}, 8)...).withIntercept(), lasso},
		"a class of weight 0":        {leftOut, lasso},
		"counts all 0":               {newDataset[T](poissonLoss, rows, make([]float64, 8)...).withIntercept(), lasso},
		"a flag with no counts":      {emptyCell, nil},
		"a free flag with no counts": {emptyCell, firstFree},
	}
}

var remedy = regexp.MustCompile(`(?i)\b(penal|ridge|bound|add|remove|drop|leave|give|use|need)`)

func TestUnbounded(t *testing.T) { eachType(t, testUnbounded[volt], testUnbounded[float64]) }

func testUnbounded[T vec.Float](t *testing.T) {
	for name, p := range unboundedProblems[T]() {
		p.eachStorage(t, name, func(t *testing.T, d dataset[T]) {
			d.Standardize = nameHash(t)&1 != 0
			x, result, err := d.try(t, regress.Options{}, p.op)
			if !errors.Is(err, multistep.ErrUnbounded) || !remedy.MatchString(err.Error()) {
				t.Fatalf("error %q with x = %v, want ErrUnbounded with a remedy", err, x)
			}
			if !vec.AllFinite(x) || p.op != nil && math.IsInf(float64(p.op.Value(x)), 1) {
				t.Errorf("x = %v is not feasible", x)
			}
			atMostIterations(t, result, 5000)
		})
	}
}

// The gradient falls below a loose tolerance long before the coefficients stop growing.
func TestUnboundedUnderALooseTol(t *testing.T) {
	for name, p := range unboundedProblems[float64]() {
		if x, _, err := p.try(t, regress.Options{Tol: 1e-2}, p.op); !errors.Is(err, multistep.ErrUnbounded) {
			t.Errorf("%s: error %v with x = %v, want ErrUnbounded", name, err, x)
		}
	}
}

func TestUnboundedAllocatesNothing(t *testing.T) {
	for name, p := range unboundedProblems[float64]() {
		sampled(t, name, 4, func(t *testing.T) {
			var solver *regress.Solver[float64]
			var err error
			x, ctx := p.zeros(), patient(t)
			count := allocations(func() { solver = p.solver(regress.Options{}); clear(x) }, func() { _, err = solver.Solve(ctx, x, p.B, p.op) })
			if count != 0 || !errors.Is(err, multistep.ErrUnbounded) {
				t.Errorf("%d allocations and error %v, want none and ErrUnbounded", count, err)
			}
		})
	}
}

// Each of these is close to a problem with no minimum, but has one.
func TestNearlyUnbounded(t *testing.T) {
	eachType(t, testNearlyUnbounded[volt], testNearlyUnbounded[float64])
}

func testNearlyUnbounded[T vec.Float](t *testing.T) {
	check := func(name string, d dataset[T], op ops.Operator[T], twin penalty[float64]) {
		least := d.least(twin)
		d.eachStorage(t, name, func(t *testing.T, d dataset[T]) {
			x, result := d.solve(t, regress.Options{}, op)
			d.checkReport(t, x, result, op, twin)
			near(t, "Objective", result.Objective, least, pick[T](1e-4, 2e-8)*d.NullLoss())
		})
	}
	for name, overlap := range map[string]float64{"overlap 1e-2": 1e-2, "overlap 1e-5": 1e-5} {
		line := byColumns([]float64{-3, -2, -1, overlap, -overlap, 1, 2, 3})
		check(name, newDataset[T](logisticLoss, line, 0, 0, 0, 0, 1, 1, 1, 1), nil, unpenalised)
	}
	line := byColumns([]float64{-3, -2, -1, 1, 2, 3})
	check("labels short of 0 and 1", newDataset[T](logisticLoss, line, 0, 0, 1e-4, 1-1e-4, 1, 1).withIntercept(), nil, unpenalised)
	check("the wrong sign separates", newDataset[T](logisticLoss, line, 1, 1, 1, 0, 0, 0), &ops.NonNegative[T]{}, penalty[float64]{op: &ops.NonNegative[float64]{}, isSet: true})
	check("one class, no intercept", newDataset[T](logisticLoss, line[1:], 1, 1, 1, 1, 1), nil, unpenalised)
	check("no counts, no intercept", newDataset[T](poissonLoss, line[1:], 0, 0, 0, 0, 0), nil, unpenalised)
	check("one count in the middle", newDataset[T](poissonLoss, line, 0, 0, 0, 0, 1, 0).withIntercept(), nil, unpenalised)

	d := separated[T](30, 3).withIntercept()
	const small = 1.0 / 1024
	check("separable, lasso", d, &ops.L1[T]{Lambda: small}, penalty[float64]{op: &ops.L1[float64]{Lambda: small}})
	check("separable, ridge", d, &ops.SquaredL2[T]{Lambda: small}, penalty[float64]{op: &ops.SquaredL2[float64]{Lambda: small}})
	check("separable, box", d, &ops.Box[T]{Lower: -32, Upper: 32}, penalty[float64]{op: &ops.Box[float64]{Lower: -32, Upper: 32}, isSet: true})
}

// A far point on its own side adds nothing to the loss, though its probability rounds to 1.
func TestFarPointOnItsOwnSide(t *testing.T) {
	eachType(t, testFarPointOnItsOwnSide[volt], testFarPointOnItsOwnSide[float64])
}

func testFarPointOnItsOwnSide[T vec.Float](t *testing.T) {
	line := byColumns([]float64{-3, -2, -1, 0, 1, 2, 3})
	for name, c := range map[string]struct {
		d               dataset[T]
		side, farthestB float64
	}{
		"Logistic": {newDataset[T](logisticLoss, line, 0, 0, 1, 0, 1, 0, 1).withIntercept(), 1, 1},
		"Poisson":  {newDataset[T](poissonLoss, line, 0, 1, 0, 2, 3, 2, 9).withIntercept(), -1, 0},
	} {
		want, intercept := c.d.Minimise(termOf(unpenalised))
		c.d.eachStorage(t, name, func(t *testing.T, d dataset[T]) {
			d.A, d.B = append(d.A, []float64{0}), append(d.B, c.farthestB)
			for _, far := range []float64{1e2, 1e4, 1e7} {
				d.A[len(line)][0] = c.side * far
				x, result := d.solve(t, regress.Options{}, nil)
				testkit.Near(t, "x and the intercept", []float64{float64(x[0]), result.Intercept}, []float64{want[0], intercept}, 2e-3)
			}
		})
	}
}
