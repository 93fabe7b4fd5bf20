package multistep_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

type volt float32

func TestSolveUserMap(t *testing.T) {
	eachType(t, testSolveUserMap[volt], testSolveUserMap[float64])
}

func testSolveUserMap[T vec.Float](t *testing.T) {
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		for _, dim := range []int{0, 1, 7, 70} {
			x := make([]T, dim)
			solveExpecting(t, nil, contraction[T](dim, 0.9), multistep.Options{Scheme: scheme}, x)
			testkit.Near(t, "x", x, filled[T](dim, 1), byType[T](1e-3, 1e-7))
		}
	})
}

// Halving the distance to 8 from 0 gives x = 8 − 2³⁻ᵏ and a residual of 2³⁻ᵏ.
func TestStoppingRule(t *testing.T) {
	m := entrywise(1, func(_ int, x float64) float64 { return x/2 + 4 })
	for _, c := range []struct {
		opt   multistep.Options
		steps int
		err   error
	}{
		{multistep.Options{}, 30, nil},
		{multistep.Options{Tol: 0.001}, 10, nil},
		{multistep.Options{AbsTol: 0x1p-40}, 43, nil},
		{multistep.Options{Tol: 0.001, AbsTol: 0.008}, 9, nil},
		{multistep.Options{Tol: 0.001, MaxIter: 10}, 10, nil},
		{multistep.Options{Tol: 0.001, MaxIter: 9}, 9, multistep.ErrMaxIter},
	} {
		c.opt.Scheme = multistep.BDF(1)
		x, gap := []float64{0}, math.Ldexp(8, -c.steps)
		got := solveExpecting(t, c.err, m, c.opt, x)
		if want := (multistep.Result{Iterations: c.steps, Residual: gap}); got != want || x[0] != 8-gap {
			t.Errorf("%+v: %+v at %v, want %+v at %v", c.opt, got, x[0], want, 8-gap)
		}
	}
}

func TestStaleStart(t *testing.T) { eachType(t, testStaleStart[float32], testStaleStart[float64]) }

func testStaleStart[T vec.Float](t *testing.T) {
	loss := smallBowl[T]()
	want := []T{0.1, -1.6, 2, 0}
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		opt := multistep.Options{Scheme: scheme}
		// From the furthest start, the answer itself is less than ε²·‖x⁰‖.
		for _, factor := range []T{1000, T(byType[T](1e30, 1e200))} {
			x := []T{factor, -factor, 2 * factor, factor}
			solveExpecting(t, nil, mustProxGradient[T](t, loss, &ops.L1[T]{Lambda: 0.2}, 0), opt, x)
			testkit.Near(t, "x", x, want, byType[T](5e-4, 5e-8))
		}

		x := slices.Clone(want)
		nothingToFit := &bowl[T]{curvature: loss.curvature, centre: make([]T, 4), lipschitz: 1}
		result := solveExpecting(t, nil, mustProxGradient[T](t, nothingToFit, nil, 0), opt, x)
		testkit.Near(t, "x with b = 0", x, make([]T, 4), 0)
		if steps := 2*math.Log(testkit.Epsilon[T]())/math.Log(0.9) + 2; float64(result.Iterations) > steps {
			t.Errorf("%d steps to reach 0, want at most %.0f", result.Iterations, steps)
		}
	})
}

func TestPassingThroughZeroIsNotConvergence(t *testing.T) {
	m := entrywise(1, func(_ int, x float64) float64 { return 1 - x/2 })
	x := []float64{2}
	solveExpecting(t, nil, m, multistep.Options{Scheme: multistep.BDF(1)}, x)
	testkit.Near(t, "x", x, []float64{2. / 3}, 1e-9)
}

func TestUnitsDoNotMatter(t *testing.T) {
	eachType(t, testUnitsDoNotMatter[float32], testUnitsDoNotMatter[float64])
}

func testUnitsDoNotMatter[T vec.Float](t *testing.T) {
	p := sensingProblems(t)[0]
	extreme := T(byType[T](1e12, 1e100)) // the squares of x then leave the type's range
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		solve := func(scale T) ([]T, int) {
			x := make([]T, p.Cols)
			m := mustProxGradient(t, sensingLoss(t, p, scale, 1/scale), sensingPenalty[T](p), 0)
			steps := solveExpecting(t, nil, m, multistep.Options{Scheme: scheme}, x).Iterations
			vec.Scale(x, scale*scale, x)
			return x, steps
		}
		want, wantSteps := solve(1)
		for _, scale := range []T{1e6, extreme, 1 / extreme} {
			x, steps := solve(scale)
			testkit.Near(t, "x", x, want, byType[T](1e-3, 1e-7))
			if !slices.EqualFunc(x, want, func(a, b T) bool { return (a == 0) == (b == 0) }) {
				t.Errorf("scale %g changes the support", scale)
			}
			if math.Abs(float64(steps-wantSteps)) > 3 {
				t.Errorf("scale %g: %d steps, want about %d", scale, steps, wantSteps)
			}
		}
	})
}

func TestStepMeasuresAtAnyScale(t *testing.T) {
	eachType(t, testStepMeasuresAtAnyScale[float32], testStepMeasuresAtAnyScale[float64])
}

func testStepMeasuresAtAnyScale[T vec.Float](t *testing.T) {
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		for _, scale := range []T{1, T(byType[T](1e30, 1e250)), T(byType[T](1e-30, 1e-250))} {
			var want float64
			s := mustSolver(t, &funcMap[T]{2, func(dst, mixed []T) {
				for i, x := range mixed {
					dst[i] = T(math.Sin(float64(x/scale))) * scale
				}
				want = math.Hypot(float64(dst[0]-mixed[0]), float64(dst[1]-mixed[1]))
			}}, multistep.Options{Scheme: scheme})
			s.Reset([]T{scale, 2 * scale})
			for range 12 {
				got := s.Step()
				testkit.Near(t, "residual", []T{got}, []T{T(want)}, 4*testkit.Epsilon[T]()*want)
			}
		}
	})
}

func TestBadStartIsLeftUntouched(t *testing.T) {
	eachType(t, testBadStartIsLeftUntouched[float32], testBadStartIsLeftUntouched[float64])
}

func testBadStartIsLeftUntouched[T vec.Float](t *testing.T) {
	s := mustSolver(t, contraction[T](3, 0.5), multistep.Options{})
	if residual := s.Step(); !floats.IsNaN(residual) {
		t.Errorf("Step before Reset returned %v", residual)
	}
	for _, start := range [][]T{{1, floats.NaN[T](), 3}, {1, 2, -floats.Inf[T]()}, {1, 2}, nil} {
		x := slices.Clone(start)
		result, err := s.Solve(context.Background(), x)
		if err == nil || errors.Is(err, multistep.ErrNotFinite) != (len(x) == 3) || result.Iterations != 0 {
			t.Errorf("start %v: %+v, error %v", start, result, err)
		}
		testkit.Near(t, "x", x, start, 0)
	}
	if s.Reset([]T{1, floats.NaN[T](), 3}); !floats.IsNaN(s.Step()) {
		t.Error("a NaN in the start became a number")
	}
	if !panics(func() { s.Reset([]T{1}) }) {
		t.Error("Reset took a start of the wrong length")
	}
}

func TestNewRefusesBadMaps(t *testing.T) {
	for _, m := range []multistep.Map[float64]{nil, contraction(-1, 0.5), contraction(math.MaxInt/4, 0.5)} {
		if _, err := multistep.New(m, multistep.Options{}); err == nil {
			t.Errorf("map %v was accepted", m)
		}
	}
}

func panics(f func()) (panicked bool) {
	defer func() { panicked = recover() != nil }()
	f()
	return false
}

func TestSolverIsAsGoodAsNew(t *testing.T) {
	eachType(t, testSolverIsAsGoodAsNew[float32], testSolverIsAsGoodAsNew[float64])
}

func testSolverIsAsGoodAsNew[T vec.Float](t *testing.T) {
	const dim = 21
	sound := contraction[T](dim, 0.95)
	cancelled, cancel := context.WithCancel(context.Background())
	cancel()
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		want := make([]T, dim)
		wantResult := solveExpecting(t, nil, sound, multistep.Options{Scheme: scheme}, want)

		m := &funcMap[T]{dim: dim}
		var observe func(multistep.Progress)
		s := mustSolver(t, m, multistep.Options{Scheme: scheme, MaxIter: 500, Observer: func(p multistep.Progress) { observe(p) }})
		calls := 0
		fromFifthCall := func(fault func(dst []T)) func(dst, mixed []T) {
			return func(dst, mixed []T) {
				if sound.Apply(dst, mixed); calls >= 4 {
					fault(dst)
				}
				calls++
			}
		}
		for name, mishap := range map[string]func() context.Context{
			"cancellation": func() context.Context { return cancelled },
			"NaN":          func() context.Context { m.apply = fromFifthCall(func(x []T) { x[3] = floats.NaN[T]() }); return nil },
			"growth":       func() context.Context { m.apply = fromFifthCall(func(x []T) { x[0] = T(calls * calls) }); return nil },
			"map's panic":  func() context.Context { m.apply = fromFifthCall(func([]T) { panic("map") }); return nil },
			"observer's panic": func() context.Context {
				observe = func(p multistep.Progress) { _ = make([]int, 6)[p.Iterations] }
				return nil
			},
		} {
			calls, m.apply, observe = 0, sound.apply, func(multistep.Progress) {}
			ctx := mishap()
			if ctx == nil {
				ctx = context.Background()
			}
			var err error
			if !panics(func() { _, err = s.Solve(ctx, filled[T](dim, -1e9)) }) && err == nil {
				t.Errorf("%s did not end the solve", name)
			}

			m.apply, observe = sound.apply, func(multistep.Progress) {}
			x := make([]T, dim)
			if result, err := s.Solve(context.Background(), x); err != nil || result != wantResult || !slices.Equal(x, want) {
				t.Errorf("after %s: %+v and error %v, want %+v and the same bits", name, result, err, wantResult)
			}
		}
	})
}

func TestObserverSeesEveryStep(t *testing.T) {
	p := sensingProblems(t)[3]
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		byHand := mustSolver(t, sensingMap[float64](t, p), multistep.Options{Scheme: scheme})
		byHand.Reset(make([]float64, p.Cols))
		var s *multistep.Solver[float64]
		var last multistep.Progress
		s = mustSolver(t, sensingMap[float64](t, p), multistep.Options{Scheme: scheme, Observer: func(p multistep.Progress) {
			if residual := byHand.Step(); p.Iterations != last.Iterations+1 || p.Residual != residual || last.Iterations > 0 && last.Met() {
				t.Fatalf("%+v follows %+v, want residual %v", p, last, residual)
			}
			testkit.Near(t, "X", s.X(), byHand.X(), 0)
			last = p
		}})
		result, err := s.Solve(context.Background(), make([]float64, p.Cols))
		if err != nil || !last.Met() || result != (multistep.Result{Iterations: last.Iterations, Residual: last.Residual}) {
			t.Errorf("%+v and error %v after %+v", result, err, last)
		}
	})
}
