package multistep_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// rightOrRefused solves with default options, and accepts the answer or an error that
// names a remedy.
func rightOrRefused[T vec.Float](t *testing.T, what string, m multistep.Map[T], x []T, want ...float64) {
	t.Helper()
	result, err := mustSolver(t, m, multistep.Options{MaxIter: 2000}).Solve(t.Context(), x)
	if err == nil {
		nearInRatio(t, what, x, want, byType[T](5e-2, 2e-4))
	} else if !strings.Contains(err.Error(), "lengthen the step") && !errors.Is(err, multistep.ErrDiverged) {
		t.Errorf("%s: error %v after %+v", what, err, result)
	}
}

func TestSmallStepsAreNotConvergence(t *testing.T) {
	eachType(t, testSmallSteps[float32], testSmallSteps[float64])
}

func testSmallSteps[T vec.Float](t *testing.T) {
	for rate := 0.1; rate > 1e-17; rate /= 7 {
		// The second entry creeps towards 1 while the first, at the given level, leaps there.
		for _, level := range []float64{1, byType[T](1e4, 1e9)} {
			for _, quick := range []T{1, 0.97, 0.3} {
				creep := &funcMap[T]{2, func(dst, x []T) { dst[0], dst[1] = x[0]+quick*(T(level)-x[0]), x[1]+T(rate)*(1-x[1]) }}
				rightOrRefused[T](t, "a slow entry", creep, make([]T, 2), level, 1)
			}
		}

		if rate > 40*testkit.Epsilon[T]() { // a shorter step is taken for rounding
			rightOrRefused[T](t, "a slow first step", entrywise(1, func(_ int, x T) T { return x + T(rate)*(1-x) }), []T{2}, 1)
		}

		distance := built(ops.NewShifted[T](&ops.SquaredL2[T]{Lambda: 1}, []T{3, 4}))
		rightOrRefused[T](t, "a short proximal step", built(multistep.NewProximalPoint[T](2, distance, T(rate))), []T{1, 1}, 3, 4)
		rightOrRefused[T](t, "a short split step", built(multistep.NewDouglasRachford[T](2, distance, &ops.NonNegative[T]{}, T(rate))), []T{1, 1}, 3, 4)
		fit := mustLeastSquares(t, linalg.View([]T{1, 0, 0, 1}, 2, 2), []T{3, 4})
		x := []T{1, 1}
		solveByDefault[T](t, nil, mustProxGradient[T](t, fit, nil, T(rate)), x)
		nearInRatio(t, "a short gradient step", x, []float64{3, 4}, byType[T](5e-3, 5e-5))
	}

	// ½(a − b)² + ½·rate·(a + b − 2)², a block at a time: the slow direction is no single entry.
	for rate := T(0.1); rate > T(30*testkit.Epsilon[T]()); rate /= 7 {
		block := func(own, other int) multistep.Block[T] {
			return multistep.Block[T]{Dim: 1, Minimize: func(dst, x []T, step T) {
				dst[0] = x[own] - (x[own]-x[other]+rate*(x[own]+x[other]-2))/(1+rate+1/step)
			}}
		}
		rightOrRefused[T](t, "a narrow valley", built(multistep.NewAlternatingMinimization(100, block(0, 1), block(1, 0))), []T{9, 5}, 1, 1)
	}
}

func TestSlowDirectionBeneathAFastOne(t *testing.T) {
	eachType(t, testSlowBeneathFast[float32], testSlowBeneathFast[float64])
}

// The difference of the two entries falls quickly to 0, and their mean creeps to 1 in steps
// that are within the tolerance but above rounding.
func testSlowBeneathFast[T vec.Float](t *testing.T) {
	for rate := byType[T](2e-5, 2e-9); rate > 40*testkit.Epsilon[T](); rate /= 1.5 {
		for _, start := range []T{1e-4, 0.01, 0.3, 1} {
			for _, quick := range []float64{0.8, 0.95, 0.99} {
				m := &funcMap[T]{2, func(dst, x []T) {
					mean, half := float64(x[0])/2+float64(x[1])/2, float64(x[0])/2-float64(x[1])/2
					mean, half = mean+rate*(1-mean), half-quick*math.Tanh(half)
					dst[0], dst[1] = T(mean+half), T(mean-half)
				}}
				rightOrRefused[T](t, fmt.Sprint("rate ", rate, " beneath ", quick, " from ", start), m, []T{2 + start, 2 - start}, 1, 1)
			}
		}
	}
}

func TestHiddenColumnOfAStaleStart(t *testing.T) {
	eachType(t, testHiddenColumn[float32], testHiddenColumn[float64])
}

// The steps on the second entry are lost in rounding from the first.
func testHiddenColumn[T vec.Float](t *testing.T) {
	for _, lipschitz := range []T{0, 1} {
		f := &bowl[T]{curvature: []T{1, 1e-20}, centre: []T{1, 2}, lipschitz: lipschitz}
		rightOrRefused[T](t, "a hidden column", mustProxGradient[T](t, f, nil, 0), []T{5, 5}, 1, 2)
	}
	f := mustLeastSquares(t, linalg.View([]T{1, 0, 0, 1e-10}, 2, 2), []T{1, 2e-10})
	rightOrRefused[T](t, "a coupled penalty", mustProxGradient[T](t, f, built(ops.NewLInf[T](2, 0)), 0), []T{5, 5}, 1, 2)
}

func TestEvidenceIsCheapOnStandardisedData(t *testing.T) {
	eachType(t, testEvidenceIsCheap[float32], testEvidenceIsCheap[float64])
}

func testEvidenceIsCheap[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(51, 1))
	f := mustLeastSquares(t, testkit.GaussianMatrix[T](rng, 60, 30), testkit.Gaussian[T](rng, 60))
	m, x := mustProxGradient[T](t, f, &ops.L1[T]{Lambda: 1}, 0), make([]T, 30)
	bare := solveExpecting[T](t, nil, m, multistep.Options{Scheme: multistep.Momentum()}, make([]T, 30))
	atMostSteps(t, "from 0", solveByDefault[T](t, nil, m, x), bare.Iterations*11/10)
	atMostSteps(t, "from the answer", solveByDefault[T](t, nil, m, x), 2)
}

// Rounding pushes z steadily along a set of answers in a few of these.
func TestRoundingIsNotTakenForASlowEntry(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range trials(200) {
		n := 3 + rng.IntN(60)
		a, inside := testkit.GaussianMatrix[float64](rng, 1+rng.IntN(n/2), n), testkit.Gaussian[float64](rng, n)
		vec.Clamp(inside, inside, -0.9, 0.9)
		b := make([]float64, a.Rows)
		vec.MatVec(b, a, inside)
		flat := built(ops.NewAffine(a, b))
		solveByDefault[float64](t, nil, built(multistep.NewDouglasRachford[float64](n, &ops.Box[float64]{Lower: -1, Upper: 1}, flat, 1)), make([]float64, n))
		solveByDefault[float64](t, nil, built(multistep.NewProximalPoint[float64](n, flat, 1)), make([]float64, n))
	}
}

func TestRefinementKeepsTheLimits(t *testing.T) {
	a, labels := measurements[float64](150, 21)
	m := mustProxGradient[float64](t, built(ops.NewLogistic(a, labels)), &ops.SquaredL2[float64]{Lambda: 1}, 0)
	needed := solveByDefault[float64](t, nil, m, make([]float64, a.Cols)).Iterations
	for limit := 1; limit < needed; limit += 7 {
		result := solveExpecting[float64](t, multistep.ErrMaxIter, m, multistep.Options{MaxIter: limit}, make([]float64, a.Cols))
		ctx, cancel := context.WithCancel(t.Context())
		opt := multistep.Options{TimeLimit: time.Hour, Observer: func(p multistep.Progress) {
			if p.Iterations == limit {
				cancel()
			}
		}}
		cancelled, err := mustSolver[float64](t, m, opt).Solve(ctx, make([]float64, a.Cols))
		if result.Iterations != limit || cancelled != result || !errors.Is(err, context.Canceled) {
			t.Errorf("%+v at a limit of %d, and %+v with error %v on cancelling there", result, limit, cancelled, err)
		}
		cancel()
	}
}

func TestLossesThatFlattenHaveNoMinimum(t *testing.T) {
	eachType(t, testLossesThatFlatten[float32], testLossesThatFlatten[float64])
}

func testLossesThatFlatten[T vec.Float](t *testing.T) {
	for name, f := range map[string]curve[T]{
		"−log x":  func(x float64) (float64, float64) { return -math.Log(x), -1 / x },
		"−√x":     func(x float64) (float64, float64) { return -math.Sqrt(x), -0.5 / math.Sqrt(x) },
		"exp(−x)": func(x float64) (float64, float64) { return math.Exp(-x), -math.Exp(-x) },
		"−x²":     func(x float64) (float64, float64) { return -x * x, -2 * x },
	} {
		for _, step := range []T{0, 0.5} {
			expectVerdict[T](t, name, multistep.ErrUnbounded, mustProxGradient[T](t, f, nil, step), multistep.Scheme{}, []T{1})
		}
	}
	var hinge curve[T] = func(x float64) (float64, float64) { return max(0, 3-x) * max(0, 3-x), -2 * max(0, 3-x) }
	for _, step := range []T{0, 0.1} {
		expectVerdict[T](t, "a loss that reaches 0", nil, mustProxGradient[T](t, hinge, nil, step), multistep.Scheme{}, []T{1})
	}
}
