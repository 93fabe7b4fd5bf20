package multistep_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// With full memory on an affine map, Anderson mixing is GMRES, which is exact
// after as many steps as there are distinct eigenvalues. The ridge costs a few more.
func TestAndersonOnAnAffineMap(t *testing.T) {
	eachType(t, testAndersonOnAnAffineMap[float32], testAndersonOnAnAffineMap[float64])
}

func testAndersonOnAnAffineMap[T vec.Float](t *testing.T) {
	rates := []T{0.95, 0.5, -0.7, 0.1}
	m := entrywise(40, func(i int, x T) T { return 1 + rates[i%4]*(x-1) })
	x := testkit.Gaussian[T](rand.New(rand.NewPCG(13, 14)), m.dim)
	result := solveExpecting(t, nil, m, multistep.Options{Scheme: multistep.Anderson(6)}, x)
	atMostSteps(t, "four eigenvalues", result, 10)
	testkit.Near(t, "x", x, filled[T](m.dim, 1), byType[T](2e-3, 2e-7))
}

func TestAndersonOnDegenerateHistory(t *testing.T) {
	eachType(t, testAndersonOnDegenerateHistory[float32], testAndersonOnDegenerateHistory[float64])
}

func testAndersonOnDegenerateHistory[T vec.Float](t *testing.T) {
	for _, depth := range []int{1, 5, 64} {
		opt := multistep.Options{Scheme: multistep.Anderson(depth)}

		parallel := entrywise(6, func(_ int, x T) T { return T(math.Cos(float64(x))) })
		x := make([]T, 6)
		atMostSteps(t, "parallel changes", solveExpecting(t, nil, parallel, opt, x), 12)
		testkit.Near(t, "x", x, filled[T](6, 0.7390851332151607), byType[T](1e-5, 1e-9))

		// The residual never changes, so there is nothing to fit.
		s := mustSolver(t, entrywise(1, func(_ int, x T) T { return x + 1 }), opt)
		s.Reset([]T{0})
		s.Step()
		testkit.Near(t, "the plain step", s.X(), []T{1}, 0)
		for k := 2; k < 50; k++ {
			if residual := s.Step(); math.Abs(float64(residual)-1) > 1e-4 || s.X()[0] < T(k) || s.X()[0] > T(k*k) {
				t.Fatalf("step %d: residual %v at %v", k, residual, s.X())
			}
		}
	}
}

// A doubleWell descends on Σ(x²−1)²/4, which has a fixed point at its maximum too.
type doubleWell[T vec.Float] struct{ dim int }

func (w doubleWell[T]) Dim() int { return w.dim }
func (doubleWell[T]) Apply(dst, mixed []T) {
	for i, x := range mixed {
		dst[i] = x + 0.1*x*(1-x*x)
	}
}

func (doubleWell[T]) Objective(x []T) (value T) {
	for _, x := range x {
		value += (x*x - 1) * (x*x - 1) / 4
	}
	return value
}

func TestAndersonNeverRaisesTheObjective(t *testing.T) {
	eachType(t, testAndersonNeverRaisesTheObjective[float32], testAndersonNeverRaisesTheObjective[float64])
}

func testAndersonNeverRaisesTheObjective[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(15, 16))
	m := doubleWell[T]{6}
	var s *multistep.Solver[T]
	var last T
	s = mustSolver(t, m, multistep.Options{Observer: func(multistep.Progress) {
		value := m.Objective(s.X())
		if float64(value) > float64(last)*(1+100*testkit.Epsilon[T]()) {
			t.Fatalf("the objective rose from %v to %v", last, value)
		}
		last = value
	}})
	for range 50 {
		x := testkit.Gaussian[T](rng, m.dim)
		vec.Scale(x, 0.3, x)
		last = m.Objective(x)
		if _, err := s.Solve(t.Context(), x); err != nil || last > 1e-6 {
			t.Fatalf("error %v at %v, want a minimum", err, x)
		}
	}
}

func TestAdaptiveSchemesConvergeWhereThePlainIterationDoes(t *testing.T) {
	eachType(t, testAdaptiveSchemesConverge[float32], testAdaptiveSchemesConverge[float64])
}

func testAdaptiveSchemesConverge[T vec.Float](t *testing.T) {
	scalar := func(f func(x float64) float64) multistep.Map[T] {
		return entrywise(2, func(_ int, x T) T { return T(f(float64(x))) })
	}
	maps := map[string]multistep.Map[T]{
		"reflection": scalar(func(x float64) float64 { return 1 - 0.97*(x-1) }),
		"domain":     scalar(func(x float64) float64 { return math.Pow(x, 0.9) }),
		"saturating": scalar(func(x float64) float64 { return x - math.Atan(x-1) }),
		// A gradient with a steep middle piece, on which unguarded Anderson mixing cycles.
		"kinks": scalar(func(x float64) float64 {
			return x - (0.1*(x-1)+24.9*max(-1, min(1, x-1)))/25
		}),
		"long step": mustProxGradient[T](t, &bowl[T]{curvature: []T{1, 0.02}, centre: []T{1, 1}, lipschitz: 1}, nil, 1.95),
	}
	for _, angle := range []float64{0.1, 0.5, 1.4} {
		maps[fmt.Sprint("spiral ", angle)] = spiral[T](math.Cos(angle), angle, 1)
		maps[fmt.Sprint("skew spiral ", angle)] = spiral[T](0.97, angle, 10)
	}
	for name, m := range maps {
		for _, start := range [][]T{{3, 0.01}, {250, 40}} {
			plain := solveExpecting(t, nil, m, plainIteration, slices.Clone(start)).Iterations
			for _, scheme := range append(adaptiveSchemes, multistep.Anderson(1)) {
				x, what := slices.Clone(start), fmt.Sprint(name, " from ", start, " by ", scheme)
				result, err := mustSolver(t, m, multistep.Options{Scheme: scheme}).Solve(t.Context(), x)
				if err != nil {
					t.Errorf("%s: %v after %+v", what, err, result)
					continue
				}
				if scheme.String() == "Default" {
					atMostSteps(t, what, result, 2*plain+20)
				}
				testkit.Near(t, what, x, []T{1, 1}, byType[T](2e-3, 2e-7))
			}
		}
	}
}

func TestRunningAwayIsNotConvergence(t *testing.T) {
	eachType(t, testRunningAway[float32], testRunningAway[float64])
}

// The loss falls for ever along its second axis.
func testRunningAway[T vec.Float](t *testing.T) {
	q := vec.Matrix[T]{Rows: 2, Cols: 2, Stride: 2, Data: []T{1, 0, 0, 0}}
	m := mustProxGradient[T](t, built(ops.NewQuadratic(q, []T{-5, 1})), nil, 0)
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		opt := multistep.Options{Scheme: scheme, Tol: 1e-4, MaxIter: 12_000}
		result, err := mustSolver(t, m, opt).Solve(t.Context(), []T{0, 0})
		if !errors.Is(err, multistep.ErrDiverged) && !errors.Is(err, multistep.ErrMaxIter) {
			t.Errorf("error %v after %+v", err, result)
		}
	})
}
