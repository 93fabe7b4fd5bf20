package multistep_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func TestStepFollowsTheOperatorsFields(t *testing.T) {
	eachType(t, testStepFollowsTheOperatorsFields[float32], testStepFollowsTheOperatorsFields[float64])
}

// The fused step must agree with the operator's own Prox, as its fields change.
func testStepFollowsTheOperatorsFields[T vec.Float](t *testing.T) {
	const dim, step = 37, 0.7
	rng := rand.New(rand.NewPCG(7, 8))
	loss := &bowl[T]{curvature: filled[T](dim, 1), centre: testkit.Gaussian[T](rng, dim)}
	var (
		l1       = &ops.L1[T]{Lambda: 0.1}
		net      = &ops.ElasticNet[T]{L1: 0.1, L2: 0.2}
		ridge    = &ops.SquaredL2[T]{Lambda: 0.3}
		logSum   = &ops.LogSum[T]{Lambda: 0.1, Theta: 0.05}
		box      = &ops.Box[T]{Lower: -0.2, Upper: 0.1}
		positive = &ops.NonNegativeL1[T]{Lambda: 0.1}
		ball     = &ops.L2Ball[T]{Radius: 1}
	)
	for h, fields := range map[ops.Operator[T]][]*T{
		nil: nil, &ops.NonNegative[T]{}: nil,
		l1: {&l1.Lambda}, net: {&net.L1, &net.L2}, ridge: {&ridge.Lambda}, logSum: {&logSum.Lambda, &logSum.Theta},
		box: {&box.Lower, &box.Upper}, positive: {&positive.Lambda}, ball: {&ball.Radius},
	} {
		m := mustProxGradient(t, loss, h, step)
		s := mustSolver(t, m, plainIteration)
		s.Reset(testkit.Gaussian[T](rng, dim))
		want, applied := make([]T, dim), make([]T, dim)
		for k := range 5 {
			for i, x := range s.X() {
				want[i] = x - step*(x-loss.centre[i])
			}
			if h != nil {
				h.Prox(want, want, step)
			}
			m.Apply(applied, s.X())
			s.Step()
			testkit.Near(t, fmt.Sprintf("Step with %T", h), s.X(), want, 16*testkit.Epsilon[T]())
			testkit.Near(t, fmt.Sprintf("Apply with %T", h), applied, want, 16*testkit.Epsilon[T]())
			if len(fields) > 0 {
				*fields[k%len(fields)] *= 1.5
			}
		}
	}
}

type pinningL1 struct{ *ops.L1[float64] }

func (p pinningL1) Prox(dst, x []float64, step float64) {
	p.L1.Prox(dst, x, step)
	dst[0] = 7
}

type pinningMap struct {
	*multistep.ProxGradient[float64]
}

func (p pinningMap) Apply(dst, mixed []float64) {
	p.ProxGradient.Apply(dst, mixed)
	dst[0] = 7
}

func TestOverridesAreHonoured(t *testing.T) {
	l1 := &ops.L1[float64]{Lambda: 0.2}
	for _, m := range []multistep.Map[float64]{
		mustProxGradient[float64](t, smallBowl[float64](), pinningL1{l1}, 0),
		pinningMap{mustProxGradient[float64](t, smallBowl[float64](), l1, 0)},
	} {
		x := make([]float64, 4)
		solveExpecting(t, nil, m, multistep.Options{}, x)
		testkit.Near(t, "x", x, []float64{7, -1.6, 2, 0}, 1e-6)
	}
}

func TestTermsAreValidatedAtEachSolve(t *testing.T) {
	eachType(t, testTermsAreValidated[float32], testTermsAreValidated[float64])
}

func testTermsAreValidated[T vec.Float](t *testing.T) {
	b, h := []T{3, 0.5}, &ops.L1[T]{Lambda: 1}
	loss := mustLeastSquares(t, vec.Matrix[T]{Rows: 2, Cols: 2, Data: []T{1, 0, 0, 1}, Stride: 2}, b)
	s := mustSolver(t, mustProxGradient(t, loss, h, 0), multistep.Options{})
	solve := func(want ...T) error {
		x := []T{5, 6}
		_, err := s.Solve(t.Context(), x)
		testkit.Near(t, "x", x, want, 1e-4)
		return err
	}
	h.Lambda = -1
	if err := solve(5, 6); err == nil || !strings.Contains(err.Error(), "Lambda") {
		t.Errorf("negative Lambda: error %v", err)
	}
	h.Lambda, b[1] = 2, floats.NaN[T]()
	if err := solve(5, 6); !errors.Is(err, multistep.ErrNotFinite) {
		t.Errorf("NaN in b: error %v", err)
	}
	b[1] = -4
	if err := solve(1, -2); err != nil {
		t.Error(err)
	}
}

func TestNewProxGradientNamesBadArguments(t *testing.T) {
	good := smallBowl[float64]()
	for _, c := range []struct {
		name string
		f    ops.Smooth[float64]
		h    ops.Operator[float64]
		step float64
	}{
		{"nil", nil, nil, 0},
		{"nil", good, (*ops.L1[float64])(nil), 0},
		{"step", good, nil, -1},
		{"step", good, nil, math.NaN()},
		{"step", good, nil, math.Inf(1)},
		{"Lipschitz", &bowl[float64]{lipschitz: math.NaN()}, nil, 0},
		{"Theta", good, &ops.LogSum[float64]{Lambda: 1}, 0},
		{"Lower", good, &ops.Box[float64]{Lower: 1}, 0},
	} {
		if _, err := multistep.NewProxGradient(c.f, c.h, c.step); err == nil || !strings.Contains(err.Error(), c.name) {
			t.Errorf("error %v, want one that names %q", err, c.name)
		}
	}
}

func TestTrivialProblems(t *testing.T) {
	eachType(t, testTrivialProblems[float32], testTrivialProblems[float64])
}

func testTrivialProblems[T vec.Float](t *testing.T) {
	p := sensingProblems(t)[0]
	zero := make([]T, p.Cols)
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		for name, m := range map[string]multistep.Map[T]{
			"b = 0":            mustProxGradient(t, sensingLoss[T](t, p, 1, 0), sensingPenalty[T](p), 0),
			"A = 0":            mustProxGradient(t, sensingLoss[T](t, p, 0, 1), sensingPenalty[T](p), 0),
			"a strong penalty": mustProxGradient(t, sensingLoss[T](t, p, 1, 1), &ops.L1[T]{Lambda: 10}, 0),
		} {
			x := make([]T, p.Cols)
			atMostSteps(t, name, solveExpecting(t, nil, m, multistep.Options{Scheme: scheme}, x), 1)
			testkit.Near(t, name, x, zero, 0)

			x = filled[T](p.Cols, 3)
			solveExpecting(t, nil, m, multistep.Options{Scheme: scheme, Tol: 1e-6}, x)
			testkit.Near(t, name+" from a stale start", x, zero, 0)
		}
	})
}

// unknownLipschitz hides the constant of a loss.
type unknownLipschitz[T vec.Float] struct{ ops.Smooth[T] }

func (unknownLipschitz[T]) Lipschitz() T { return 0 }

func TestBacktrackingMatchesTheKnownStep(t *testing.T) {
	eachType(t, testBacktrackingMatches[float32], testBacktrackingMatches[float64])
}

func testBacktrackingMatches[T vec.Float](t *testing.T) {
	p := sensingProblems(t)[0]
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		opt := multistep.Options{Scheme: scheme}
		want := make([]T, p.Cols)
		known := solveExpecting(t, nil, sensingMap[T](t, p), opt, want)
		for _, scale := range []T{1, 1e6, 1e-6} {
			m := mustProxGradient(t, unknownLipschitz[T]{sensingLoss(t, p, scale, 1/scale)}, sensingPenalty[T](p), 0)
			s := mustSolver(t, m, opt)
			// A start near the answer must not be taken for the answer.
			for _, share := range []T{0, 0.9} {
				x := make([]T, p.Cols)
				vec.Scale(x, share/scale/scale, want)
				result, err := s.Solve(t.Context(), x)
				if err != nil {
					t.Fatalf("scale %g: %v", scale, err)
				}
				atMostSteps(t, "backtracking", result, known.Iterations*3/2)
				vec.Scale(x, scale*scale, x)
				testkit.Near(t, "x", x, want, byType[T](1e-3, 1e-7))
			}
		}
	})
}

// A curve is a loss of one variable with no known Lipschitz constant.
type curve[T vec.Float] func(x float64) (value, slope float64)

func (curve[T]) Dim() int     { return 1 }
func (curve[T]) Lipschitz() T { return 0 }
func (c curve[T]) Gradient(grad, x []T) T {
	value, slope := c(float64(x[0]))
	grad[0] = T(slope)
	return T(value)
}

func TestBacktrackingOnAwkwardLosses(t *testing.T) {
	eachType(t, testBacktrackingOnAwkwardLosses[float32], testBacktrackingOnAwkwardLosses[float64])
}

func testBacktrackingOnAwkwardLosses[T vec.Float](t *testing.T) {
	for name, c := range map[string]struct {
		f      curve[T]
		h      ops.Operator[T]
		starts []T
		want   T
	}{
		"steep": {func(x float64) (float64, float64) { return math.Cosh(x - 2), math.Sinh(x - 2) }, nil, []T{0, 1e-20, 40}, 2},
		"flat":  {func(x float64) (float64, float64) { return math.Hypot(1, x-2), (x - 2) / math.Hypot(1, x-2) }, nil, []T{0, 1e4}, 2},
		"barrier": {
			func(x float64) (float64, float64) { return x - 2*math.Log(x), 1 - 2/x }, nil, []T{1e-6, 1000}, 2,
		},
		"offset": {func(x float64) (float64, float64) { return 1e12 + (x-2)*(x-2), 2 * (x - 2) }, nil, []T{0, 50}, 2},
		"linear": {func(x float64) (float64, float64) { return 1e-9 * x, 1e-9 }, &ops.Box[T]{Lower: -3, Upper: 3}, []T{0, 3, -3}, -3},
	} {
		for _, scheme := range append(adaptiveSchemes, multistep.BDF(1)) {
			for _, start := range c.starts {
				x := []T{start}
				result := solveExpecting(t, nil, mustProxGradient(t, c.f, c.h, 0), multistep.Options{Scheme: scheme}, x)
				what := fmt.Sprint(name, " from ", start, " by ", scheme)
				atMostSteps(t, what, result, 300)
				testkit.Near(t, what, x, []T{c.want}, byType[T](1e-3, 1e-7))
			}
		}
	}
	for _, hopeless := range []curve[T]{
		func(x float64) (float64, float64) { return x, 1 },
		func(float64) (float64, float64) { return math.NaN(), 0 },
	} {
		solveExpecting(t, multistep.ErrDiverged, mustProxGradient(t, hopeless, nil, 0), multistep.Options{}, []T{1})
	}
}
