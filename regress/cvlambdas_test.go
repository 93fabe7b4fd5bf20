package regress_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func TestDefaultPathStartsWhereTheFitDoes(t *testing.T) {
	for _, penalty := range []ops.Operator[float64]{
		&ops.L1[float64]{Lambda: 3}, &ops.MCP[float64]{Lambda: 2, Gamma: 3},
		&ops.MCP[float64]{Lambda: 1, Gamma: 0.001}, &ops.SCAD[float64]{Lambda: 1, Gamma: 2.1},
	} {
		p := newCVProblem[float64](40, 5, regress.Loss{})
		vec.Scale(p.a.Data, 0.01, p.a.Data)
		p.penalty, p.Folds, p.NumLambdas, p.MinRatio = penalty, 2, 2, 0.99
		if r := p.mustRun(t); vec.NormInf(r.Path.Row(0)) != 0 || vec.NormInf(r.Path.Row(1)) == 0 {
			t.Errorf("%+v: the path is %v", penalty, r.Path.Data)
		}
	}
}

func TestDefaultPathHasGlmnetsLength(t *testing.T) {
	for cols, want := range map[int]float64{5: 1e-4, 40: 1e-2} {
		p := newCVProblem[float64](8, cols, regress.Loss{})
		p.Model.Standardize = true
		r := p.mustRun(t)
		testkit.Near(t, "the step", []float64{r.Lambdas[1] / r.Lambdas[0]}, []float64{math.Pow(want, 1.0/99)}, 1e-12)
		if folds := slices.Max(r.FoldOf) + 1; folds != 8 {
			t.Errorf("%d folds of 8 rows", folds)
		}
	}
}

func TestDefaultPathInAnyUnits(t *testing.T) {
	bothTypes(t, testDefaultPathInAnyUnits[float32], testDefaultPathInAnyUnits[float64])
}

// The noise leaves a loss of 1.125, out of 3.625 with no fit.
func testDefaultPathInAnyUnits[T vec.Float](t *testing.T) {
	for _, penalty := range []ops.Operator[T]{&ops.L1[T]{Lambda: 1}, &ops.SquaredL2[T]{Lambda: 1}, &ops.ElasticNet[T]{L1: 1, L2: 1}} {
		for _, units := range [][]T{{1e-6, 1e-6, 1e-6, 1e6}, {1e6, 1e6, 1e6, 1e-6}, {1, 1, 1e6, 1}, {1e4, 1e-2, 1, 1}} {
			p := newCVProblem[T](300, 3, regress.Loss{})
			p.penalty, p.Folds, p.NumLambdas = penalty, 3, 30
			for i := range p.b {
				vec.Mul(p.a.Row(i), p.a.Row(i), units[:3])
				p.b[i] *= units[3]
			}
			r, square := p.mustRun(t), float64(units[3]*units[3])
			if first, best := r.Mean[0]/square, r.Mean[r.Best]/square; first < 3.2 || best > 1.3 {
				t.Errorf("%T in units of %v: the loss falls from %v to %v", penalty, units, first, best)
			}
		}
	}
}

func separableProblem() cvProblem[float64] {
	p := newCVProblem[float64](40, 4, regress.Logistic())
	for i, label := range p.b {
		p.a.Row(i)[0] += 2.5 * label
	}
	p.Folds, p.NumLambdas = 4, 30
	return p
}

func TestDefaultPathEndsOnceClassesAreSeparated(t *testing.T) {
	p := separableProblem()
	r := p.mustRun(t)
	left := func(i int) float64 {
		return (r.Results[i].Objective - r.Lambdas[i]*vec.Norm1(r.Path.Row(i))) / r.Results[0].Objective
	}
	if last := len(r.Lambdas) - 1; r.Stopped != nil || left(last) >= 1e-3 || left(last-1) < 1e-3 {
		t.Errorf("the path ends with %v and %v of the loss left, and the error %v", left(last-1), left(last), r.Stopped)
	}
	if p.MinRatio = 1e-5; len(p.mustRun(t).Lambdas) != p.NumLambdas {
		t.Error("a path ended before its MinRatio")
	}
}

func TestCurveEndsWithItsShortestFold(t *testing.T) {
	for _, penalty := range []ops.Operator[float64]{&ops.L1[float64]{Lambda: 1}, &ops.MCP[float64]{Lambda: 1, Gamma: 1e9}} {
		p := separableProblem()
		p.a.Row(0)[0], p.b[0] = 0, 1 // two rows that no model separates, until one is held out
		copy(p.a.Row(1), p.a.Row(0))
		p.a.Row(1)[0], p.b[1] = 6, 0
		p.penalty, p.Folds, p.NumLambdas, p.Lambdas = penalty, 0, 0, []float64{10, 1, 0}
		p.FoldOf = byRow(40, func(i int) int { return 7 + i%4 })
		r := p.mustRun(t)
		if !errors.Is(r.Stopped, multistep.ErrUnbounded) || !strings.Contains(r.Stopped.Error(), "fold 7") {
			t.Errorf("stopped by %v", r.Stopped)
		}
		if got := []int{len(r.Lambdas), len(r.Mean), len(r.StdErr), len(r.Results), r.Path.Rows}; slices.Min(got) != 2 || slices.Max(got) != 2 {
			t.Errorf("the lengths are %v, want 2", got)
		}
		p.Lambdas = []float64{0}
		if r, err := p.run(); r != nil || !errors.Is(err, multistep.ErrUnbounded) {
			t.Errorf("with no λ solved, got %v and the error %v", r, err)
		}
	}
}

func TestHeldOutLossMayOverflow(t *testing.T) {
	p := newCVProblem[float64](60, 2, regress.Poisson())
	p.a.Row(0)[0], p.b[0] = 1e5, 3
	p.Folds, p.Lambdas = 3, []float64{1e9, 1}
	if r := p.mustRun(t); r.Best != 0 || r.OneStdErr != 0 || !math.IsInf(r.Mean[1], 1) || !math.IsInf(r.StdErr[1], 1) {
		t.Errorf("got %+v", r)
	}
	p.Lambdas = p.Lambdas[1:]
	if _, err := p.run(); !errors.Is(err, multistep.ErrNotFinite) {
		t.Errorf("got the error %v", err)
	}
}
