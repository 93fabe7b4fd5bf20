package multistep_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

var plainIteration = multistep.Options{Scheme: multistep.BDF(1)}

func atMostSteps(t *testing.T, what string, result multistep.Result, limit int) {
	t.Helper()
	if result.Iterations > limit {
		t.Errorf("%s: %d steps, want at most %d", what, result.Iterations, limit)
	}
}

func TestStepTooLong(t *testing.T) { eachType(t, testStepTooLong[float32], testStepTooLong[float64]) }

func testStepTooLong[T vec.Float](t *testing.T) {
	p := sensingProblems(t)[0]
	loss := sensingLoss[T](t, p, 1, 1)
	solve := func(want error, h ops.Operator[T], factor float64) multistep.Result {
		return solveExpecting(t, want, mustProxGradient(t, loss, h, T(factor*p.Step)), plainIteration, make([]T, p.Cols))
	}
	atMostSteps(t, "3/L", solve(multistep.ErrDiverged, nil, 3), 70)
	atMostSteps(t, "2.02/L", solve(multistep.ErrDiverged, nil, 2.02), 2000)
	atMostSteps(t, "3/L in a box", solve(multistep.ErrStalled, &ops.Box[T]{Lower: -1, Upper: 1}, 3), 2000)
}

func TestDivergence(t *testing.T) { eachType(t, testDivergence[float32], testDivergence[float64]) }

func testDivergence[T vec.Float](t *testing.T) {
	doubling := entrywise(2, func(_ int, x T) T { return 2 * x })
	atMostSteps(t, "doubling", solveExpecting(t, multistep.ErrDiverged, doubling, plainIteration, []T{1, 1}), 256)

	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		for _, bad := range []T{floats.NaN[T](), floats.Inf[T]()} {
			for _, goodCalls := range []int{0, 1, 6} {
				calls, want := 0, []T{5, 6}
				m := &funcMap[T]{2, func(dst, _ []T) {
					if dst[0], dst[1] = T(math.Exp(-float64(calls))), bad; calls < goodCalls {
						dst[1] = 3
					}
					calls++
				}}
				x := []T{5, 6}
				result := solveExpecting(t, multistep.ErrDiverged, m, multistep.Options{Scheme: scheme}, x)
				atMostSteps(t, "a bad output", result, goodCalls+2)
				if goodCalls > 0 {
					want = []T{x[0], 3}
				}
				testkit.Near(t, "x", x, want, 0)
			}
		}
	})
}

func TestLeavingASaddleIsNotDivergence(t *testing.T) {
	eachType(t, testLeavingASaddle[float32], testLeavingASaddle[float64])
}

func testLeavingASaddle[T vec.Float](t *testing.T) {
	withoutObjective := &funcMap[T]{1, doubleWell[T]{}.Apply}
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		x := []T{1e-30}
		solveExpecting(t, nil, withoutObjective, multistep.Options{Scheme: scheme}, x)
		testkit.Near(t, "x", x, []T{1}, 1e-4)
	})
}

func TestUnreachableTolerance(t *testing.T) {
	eachType(t, testUnreachableTolerance[float32], testUnreachableTolerance[float64])
}

// The noise keeps the iterate from ever coming to rest.
func testUnreachableTolerance[T vec.Float](t *testing.T) {
	if testing.Short() && vec.Backend() != vec.Backends()[0] {
		t.Skip("one back end is enough for a short run")
	}
	rng := rand.New(rand.NewPCG(5, 6))
	a, want := testkit.GaussianMatrix[T](rng, 90, 40), testkit.Gaussian[T](rng, 40)
	b := make([]T, a.Rows)
	vec.MatVec(b, a, want)
	exact := mustProxGradient[T](t, mustLeastSquares(t, a, b), nil, 0)
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		for _, noise := range []float64{1, 1000} {
			noise *= testkit.Epsilon[T]()
			noisy := &funcMap[T]{a.Cols, func(dst, mixed []T) {
				exact.Apply(dst, mixed)
				for i := range dst {
					dst[i] *= T(1 + noise*rng.NormFloat64())
				}
			}}
			reachable := multistep.Options{Scheme: scheme, Tol: 8 * noise}
			needed := solveExpecting(t, nil, noisy, reachable, make([]T, a.Cols)).Iterations

			x := make([]T, a.Cols)
			result := solveExpecting(t, multistep.ErrStalled, noisy, multistep.Options{Scheme: scheme, Tol: 1e-30}, x)
			atMostSteps(t, "stall", result, 4*needed+2000)
			testkit.Near(t, "x", x, want, 50*noise)
			if limit := 1.5 * noise * float64(vec.Norm2(x)); result.Residual > limit {
				t.Errorf("residual %g, want the best seen, below %g", result.Residual, limit)
			}
		}
	})
}

func TestFloat32CannotReach1e14(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		for _, p := range sensingProblems(t)[:2] {
			want := make([]float64, p.Cols)
			solveExpecting(t, nil, sensingMap[float64](t, p), multistep.Options{}, want)
			for _, scheme := range adaptiveSchemes {
				x := make([]float32, p.Cols)
				result := solveExpecting[float32](t, multistep.ErrStalled, sensingMap[float32](t, p), multistep.Options{Scheme: scheme, Tol: 1e-14}, x)
				atMostSteps(t, scheme.String(), result, 3000)
				testkit.Near(t, scheme.String(), x, testkit.Convert[float32](want), 1e-4)
			}
		}
	})
}

func TestRestByRoundingIsAStall(t *testing.T) {
	eachType(t, testRestByRounding[float32], testRestByRounding[float64])
}

func testRestByRounding[T vec.Float](t *testing.T) {
	const dim = 30
	loss := &bowl[T]{curvature: make([]T, dim), centre: make([]T, dim), lipschitz: 1}
	for i := range dim {
		loss.curvature[i], loss.centre[i] = 1/(1+T(i)/3), T(math.Sin(float64(i)))
	}
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		opt, x := multistep.Options{Scheme: scheme, Tol: byType[T](1e-14, 1e-20)}, make([]T, dim)
		result := solveExpecting[T](t, multistep.ErrStalled, mustProxGradient[T](t, loss, nil, 0), opt, x)
		atMostSteps(t, "a bowl", result, 1000)
		testkit.Near(t, "x", x, loss.centre, 20*testkit.Epsilon[T]())

		clear(x)
		solveExpecting[T](t, nil, mustProxGradient[T](t, loss, &ops.Box[T]{Lower: 5, Upper: 6}, 0), opt, x)
		testkit.Near(t, "a corner", x, filled[T](len(x), 5), 0)
	})
}

func TestEdgeOfALossIsNoMinimum(t *testing.T) {
	eachType(t, testEdgeOfALoss[float32], testEdgeOfALoss[float64])
}

// The loss falls steadily up to an edge, or until it overflows.
func testEdgeOfALoss[T vec.Float](t *testing.T) {
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		for _, edge := range []T{1, 7.7, 1234, floats.Inf[T]()} {
			ramp := built(ops.NewSmoothFunc(1, 0, func(grad, x []T) T {
				if grad[0] = -3; x[0] > edge {
					return floats.Inf[T]()
				}
				return -3 * x[0]
			}))
			opt := multistep.Options{Scheme: scheme, Tol: 1e-4}
			solveExpecting[T](t, multistep.ErrDiverged, mustProxGradient[T](t, ramp, nil, 0), opt, []T{0})
		}
	})
}

// The answer is (0, 1e4), a hundred million steps' length away unless the columns are scaled.
func TestPlateauTooLongForFloat32IsNoDivergence(t *testing.T) {
	a, b := vec.Matrix[float32]{Rows: 2, Cols: 2, Stride: 2, Data: []float32{1, 0, 0, 1e-4}}, []float32{0, 1}
	for _, loss := range []ops.Smooth[float32]{mustLeastSquares(t, a, b), built(ops.NewHuberRegression(a, b, 0.5))} {
		x := []float32{0, 0}
		solveExpecting[float32](t, nil, mustProxGradient(t, loss, nil, 0), multistep.Options{}, x)
		testkit.Near(t, "x", x, []float32{0, 1e4}, 0.01)
		forSchemes(t, adaptiveSchemes[1:], func(t *testing.T, scheme multistep.Scheme) {
			solveExpecting[float32](t, multistep.ErrStalled, mustProxGradient(t, loss, nil, 0), multistep.Options{Scheme: scheme}, []float32{0, 0})
		})
	}
}

// The squares of these residuals underflow.
func TestTinyResiduals(t *testing.T) {
	halveSecond := entrywise(2, func(i int, x float32) float32 { return x / float32(i+1) })
	s := mustSolver[float32](t, halveSecond, multistep.Options{Scheme: multistep.BDF(1), MaxIter: 1})
	s.Reset([]float32{0x1p-40, 0x1p-80})
	if got := s.Step(); got != 0x1p-81 {
		t.Errorf("Step gives %g, want 2⁻⁸¹", got)
	}
	if result, _ := s.Solve(t.Context(), []float32{1, 0x1p-80}); result.Residual != 0x1p-81 {
		t.Errorf("Solve gives %g, want 2⁻⁸¹", result.Residual)
	}
}

func TestCyclesStall(t *testing.T) { eachType(t, testCyclesStall[float32], testCyclesStall[float64]) }

func testCyclesStall[T vec.Float](t *testing.T) {
	for name, m := range map[string]multistep.Map[T]{
		"reflection": entrywise(2, func(_ int, x T) T { return -x }),
		"chaos":      entrywise(2, func(_ int, x T) T { return 3.9 * x * (1 - x) }),
		"rotation":   spiral[T](1, 0.7, 1),
	} {
		atMostSteps(t, name, solveExpecting(t, multistep.ErrStalled, m, plainIteration, []T{0.3, 0.4}), 2000)
	}
}

// spiral returns the map that turns about (1, 1) by angle, on ellipses of the
// given aspect, and shrinks by the factor radius.
func spiral[T vec.Float](radius, angle, aspect float64) *funcMap[T] {
	sin, cos := math.Sincos(angle)
	return &funcMap[T]{2, func(dst, mixed []T) {
		u, v := float64(mixed[0])-1, (float64(mixed[1])-1)/aspect
		dst[0], dst[1] = T(1+radius*(cos*u-sin*v)), T(1+aspect*radius*(sin*u+cos*v))
	}}
}

func TestSlowProgressIsNoStall(t *testing.T) {
	// Each entry walks to 0.5 at a constant speed before it starts to converge.
	plateau := entrywise(2, func(i int, x float64) float64 {
		return x - max(-1e-3, min(1e-3, 0.01*(x-0.5)))*float64(i+1)
	})
	forSchemes(t, append(schemeOfEachKind, multistep.Weights(1, 0, 0, 0, 0)), func(t *testing.T, scheme multistep.Scheme) {
		x := []float64{8, -5}
		solveExpecting(t, nil, plateau, multistep.Options{Scheme: scheme}, x)
		testkit.Near(t, "x", x, []float64{0.5, 0.5}, 1e-6)
	})
	for _, angle := range []float64{0.003, 0.05, 0.1, 0.3, 1, 2, math.Pi} {
		for _, aspect := range []float64{1, 10} {
			x := []float64{3, 2}
			solveExpecting(t, nil, spiral[float64](0.9995, angle, aspect), multistep.Options{Scheme: multistep.BDF(1), Tol: 1e-6}, x)
			testkit.Near(t, "x", x, []float64{1, 1}, 1e-2)
		}
	}
}
