package multistep_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func TestProximalPointSolvesLeastSquares(t *testing.T) {
	eachType(t, testProximalPoint[float32], testProximalPoint[float64])
}

func testProximalPoint[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for _, shape := range [][2]int{{30, 8}, {8, 30}} {
		// From 0 the limit is the shortest solution, which is the one in the row space.
		a, b, want := testkit.GaussianMatrix[T](rng, shape[0], shape[1]), make([]T, shape[0]), make([]T, shape[1])
		vec.MatTransVec(want, a, testkit.Gaussian[T](rng, a.Rows))
		vec.MatVec(b, a, want)
		m := built(multistep.NewProximalPoint[T](a.Cols, built(ops.NewFactoredLeastSquares(a, b)), 0.1))
		forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
			x := make([]T, a.Cols)
			solveExpecting[T](t, nil, m, multistep.Options{Scheme: scheme}, x)
			testkit.Near(t, "x", x, want, byType[T](1e-3, 1e-7))
		})
	}
}

func TestInexactProximalPoint(t *testing.T) { eachType(t, testInexact[float32], testInexact[float64]) }

func testInexact[T vec.Float](t *testing.T) {
	const lambda, step, innerSteps = 0.2, 2.0, 3
	f, h := smallBowl[T](), &ops.L1[T]{Lambda: lambda}
	soft := func(v, threshold T) T { return v - max(-threshold, min(threshold, v)) }
	for _, fromLast := range []bool{false, true} {
		m := built(multistep.NewInexactProximalPoint[T](f, h, multistep.InexactOptions[T]{Step: step, InnerSteps: innerSteps, FromLast: fromLast}))

		// Five steps of BDF2, written out one entry at a time.
		s := mustSolver[T](t, m, multistep.Options{Scheme: multistep.BDF(2)})
		s.Reset(filled[T](f.Dim(), 1))
		for range 5 {
			s.Step()
		}
		want, minimiser := make([]T, f.Dim()), make([]T, f.Dim())
		for i := range want {
			older, last, inner := T(1), T(1), step/(step*f.lipschitz+1)
			for range 5 {
				mixed := (4*last - older) / 3
				u := mixed
				if fromLast {
					u = last
				}
				for range innerSteps {
					u = soft(u-inner*f.curvature[i]*(u-f.centre[i])-inner/step*(u-mixed), inner*lambda)
				}
				older, last = last, u
			}
			want[i], minimiser[i] = last, soft(f.centre[i], lambda/f.curvature[i])
		}
		testkit.Near(t, "fifth iterate", s.X(), want, 50*testkit.Epsilon[T]())

		forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
			x := filled[T](f.Dim(), 1)
			solveExpecting[T](t, nil, m, multistep.Options{Scheme: scheme}, x)
			testkit.Near(t, "minimiser", x, minimiser, byType[T](5e-4, 5e-8))
		})
	}
}

// decayError returns the error at t = 2 of following ẋ = −x from 1, given the
// first few values exactly.
func decayError(t *testing.T, order, given, steps int) float64 {
	timeStep := 2 / float64(steps)
	flow := built(multistep.NewFlow[float64](1, &ops.ElasticNet[float64]{L2: 1}, order, timeStep))
	var values [][]float64
	for k := range given {
		values = append(values, []float64{math.Exp(-float64(k) * timeStep)})
	}
	err := flow.Reset(values...)
	for range steps - given + 1 {
		err = errors.Join(err, flow.Step())
	}
	if err != nil || flow.Time() != 2 {
		t.Fatalf("time %g, error %v", flow.Time(), err)
	}
	return math.Abs(flow.X()[0] - math.Exp(-2))
}

func TestFlowHasTheOrderOfItsFormula(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		for order := 1; order <= 6; order++ {
			for given := 1; given <= order; given++ {
				got, want := math.Log2(decayError(t, order, given, 64)/decayError(t, order, given, 128)), min(order, given+1)
				if math.Abs(got-float64(want)) > 0.2 { // finer steps would come closer, but BDF6 then meets rounding
					t.Errorf("BDF%d from %d values: the error falls with order %.2f, want %d", order, given, got, want)
				}
			}
		}
	})
}

func TestFlow(t *testing.T) { eachType(t, testFlow[float32], testFlow[float64]) }

func testFlow[T vec.Float](t *testing.T) {
	// Under ‖x‖₁ each entry moves to 0 at unit speed, and stays there.
	h := &tripwire[T]{Operator: &ops.L1[T]{Lambda: 1}}
	flow, start := built(multistep.NewFlow[T](3, h, 3, 0.125)), []T{3, -2, 0.5}
	testkit.NoAllocs(t, "the flow", func() {
		_ = flow.Reset(start)
		for flow.Time() < 1.5 && flow.Step() == nil {
		}
	})
	testkit.Near(t, "x(1.5)", flow.X(), []T{1.5, -0.5, 0}, 100*testkit.Epsilon[T]())

	before := slices.Clone(flow.X())
	h.hook = func(dst []T) bool { dst[1] = floats.Inf[T](); return true }
	if err := flow.Step(); !errors.Is(err, multistep.ErrDiverged) {
		t.Errorf("Step to infinity: error %v, want ErrDiverged", err)
	}
	if err := flow.Reset(start, []T{0, floats.NaN[T](), 0}); !errors.Is(err, multistep.ErrNotFinite) {
		t.Errorf("Reset to NaN: error %v, want ErrNotFinite", err)
	}
	if flow.Reset() == nil || flow.Reset(start[1:]) == nil || flow.Reset(start, start, start, start) == nil {
		t.Error("Reset accepted starting values of the wrong number or length")
	}
	testkit.Near(t, "x after the errors", flow.X(), before, 0)

	decay := built(multistep.NewFlow[T](1, &ops.ElasticNet[T]{L2: 1}, 1, 1))
	_ = decay.Reset([]T{3 * floats.SmallestNormal[T]()})
	_, _ = decay.Step(), decay.Step()
	testkit.Near(t, "a subnormal point", decay.X(), []T{0}, 0)
}
