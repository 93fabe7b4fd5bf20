package multistep_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// built returns what a constructor made from arguments that are known to be good.
func built[V any](value V, err error) V {
	if err != nil {
		panic(err)
	}
	return value
}

// stableSchemes leaves out the BDF orders that diverge on a spiral.
var stableSchemes = append([]multistep.Scheme{multistep.BDF(1), multistep.BDF(2)}, adaptiveSchemes...)

// A tripwire is an operator that calls a hook before each Prox.
type tripwire[T vec.Float] struct {
	ops.Operator[T]
	hook func(dst []T) (handled bool)
}

func (w *tripwire[T]) Prox(dst, x []T, step T) {
	if w.hook == nil || !w.hook(dst) {
		w.Operator.Prox(dst, x, step)
	}
}

// line returns the line through (x, y) at the given angle to the first axis.
func line[T vec.Float](x, y, angle float64) ops.Operator[T] {
	sin, cos := math.Sincos(angle)
	return built(ops.NewAffine(linalg.View([]T{T(-sin), T(cos)}, 1, 2), []T{T(y*cos - x*sin)}))
}

// everyMap returns each map on two variables, built around the operator h. If h is
// a subspace, the answer of every one is 0.
func everyMap[T vec.Float](h ops.Operator[T]) map[string]multistep.Map[T] {
	other := line[T](0, 0, 0.7)
	f := &bowl[T]{curvature: []T{1, 0.3}, centre: []T{0, 0}, lipschitz: 1}
	inexact := multistep.InexactOptions[T]{Step: 1, InnerSteps: 2}
	fromLast := inexact
	fromLast.FromLast = true
	halve := func(dst, x []T, _ T) {
		h.Prox(dst, x, 1)
		vec.Scale(dst, 0.5, dst)
	}
	return map[string]multistep.Map[T]{
		"projections":      built(multistep.NewAlternatingProjections(2, h, other)),
		"Dykstra":          built(multistep.NewDykstra(2, h, other)),
		"Douglas–Rachford": built(multistep.NewDouglasRachford(2, h, other, 1)),
		"primal-dual":      built(multistep.NewPrimalDual(f, h, other, built(linop.NewIdentity[T](2)))),
		"inexact":          built(multistep.NewInexactProximalPoint(f, h, inexact)),
		"inexact FromLast": built(multistep.NewInexactProximalPoint(f, h, fromLast)),
		"blocks":           built(multistep.NewAlternatingMinimization(1, multistep.Block[T]{Dim: 2, Minimize: halve})),
	}
}

func TestMapsReachZero(t *testing.T) {
	eachType(t, testMapsReachZero[float32], testMapsReachZero[float64])
}

func testMapsReachZero[T vec.Float](t *testing.T) {
	for name, m := range everyMap(line[T](0, 0, 0.1)) {
		forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
			t.Log(name)
			x := []T{3, -1}
			solveExpecting(t, nil, m, multistep.Options{Scheme: scheme, MaxIter: 2000}, x)
			testkit.Near(t, name, x, []T{0, 0}, 200*testkit.Epsilon[T]())
		})
	}
}

// A watcher is a map that looks at every iterate it is given. Under BDF1 those
// are the stored ones.
type watcher[T vec.Float] struct {
	multistep.Map[T]
	t *testing.T
}

func (w watcher[T]) Apply(dst, mixed []T) {
	for _, v := range mixed {
		if v != 0 && floats.Abs(v) < floats.SmallestNormal[T]() {
			w.t.Fatalf("%T: the iterate %v is subnormal", w.Map, mixed)
		}
	}
	w.Map.Apply(dst, mixed)
}

func TestMapsStoreNoSubnormals(t *testing.T) {
	eachType(t, testMapsStoreNoSubnormals[float32], testMapsStoreNoSubnormals[float64])
}

func testMapsStoreNoSubnormals[T vec.Float](t *testing.T) {
	start := []T{1e3 * floats.SmallestNormal[T](), 1e3 * floats.SmallestNormal[T]()}
	for name, m := range everyMap(line[T](0, 0, 0)) {
		if name == "Dykstra" || name == "primal-dual" {
			continue // their iterates are longer than x, and a watcher is no Lifter
		}
		s := mustSolver[T](t, watcher[T]{m, t}, multistep.Options{Scheme: multistep.BDF(1)})
		s.Reset(start)
		for range 200 {
			s.Step()
		}
		testkit.Near(t, name, s.X(), []T{0, 0}, 0)
	}
}

func TestMapsAreAsGoodAsNew(t *testing.T) {
	eachType(t, testMapsAreAsGoodAsNew[float32], testMapsAreAsGoodAsNew[float64])
}

func testMapsAreAsGoodAsNew[T vec.Float](t *testing.T) {
	h := &tripwire[T]{Operator: line[T](1, 2, 0.1)}
	mishaps := map[string]func(dst []T){
		"a panic": func([]T) { panic("in the user's operator") },
		"a NaN":   func(dst []T) { dst[0], dst[1] = floats.NaN[T](), floats.NaN[T]() },
	}
	for name, m := range everyMap[T](h) {
		forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
			s := mustSolver(t, m, multistep.Options{Scheme: scheme})
			solve := func(x []T) (multistep.Result, error) { return s.Solve(context.Background(), x) }
			want, got := []T{3, -1}, make([]T, 2)
			wantResult, err := solve(want)
			if err != nil {
				t.Fatalf("%s: %v", name, err)
			}
			for mishap, strike := range mishaps {
				calls := 0
				h.hook = func(dst []T) bool {
					if calls++; calls > 2 {
						strike(dst)
					}
					return calls > 2
				}
				func() {
					defer func() { _ = recover() }()
					if _, err := solve([]T{-50, 70}); err == nil {
						t.Errorf("%s: no error after %s", name, mishap)
					}
				}()
				h.hook = nil
				testkit.NoAllocs(t, name, func() {
					got[0], got[1] = 3, -1
					if result, err := solve(got); err != nil || result != wantResult || !slices.Equal(got, want) {
						t.Fatalf("%s after %s: %v, %+v, %v; want %v, %+v", name, mishap, slices.Clone(got), result, err, want, wantResult)
					}
				})
			}
		})
	}
}

func TestMapsValidateAtEachSolve(t *testing.T) {
	box := &ops.Box[float64]{Lower: 0, Upper: 1}
	maps := everyMap[float64](box)
	delete(maps, "blocks")
	maps["proximal point"] = built(multistep.NewProximalPoint[float64](2, box, 1))
	box.Lower = 2
	for name, m := range maps {
		x := []float64{3, 4}
		_, err := mustSolver(t, m, multistep.Options{}).Solve(context.Background(), x)
		if err == nil || !strings.Contains(err.Error(), "Lower") || !slices.Equal(x, []float64{3, 4}) {
			t.Errorf("%s: x = %v, error %v; want x untouched and Lower named", name, x, err)
		}
	}
}

func TestMapsRefuseBadArguments(t *testing.T) {
	type T = float64
	failure := func(_ any, err error) error { return err }
	var box, bad ops.Operator[T] = &ops.Box[T]{Upper: 1}, &ops.L1[T]{Lambda: -1}
	r, f := testkit.GaussianMatrix[T](rand.New(rand.NewPCG(1, 1)), 3, 2), smallBowl[T]()
	saddle := built(ops.NewFactoredQuadratic(linalg.View([]T{-1}, 1, 1), nil))
	for _, c := range []struct {
		cause string
		err   error
	}{
		{"no sets", failure(multistep.NewAlternatingProjections[T](2))},
		{"dim", failure(multistep.NewAlternatingProjections(-1, box))},
		{"dim", failure(multistep.NewDykstra(math.MaxInt/2, box, box, box))},
		{"2 of 2 is nil", failure(multistep.NewDykstra(2, box, nil))},
		{"Lambda", failure(multistep.NewDouglasRachford(2, box, bad, 1))},
		{"step", failure(multistep.NewDouglasRachford(2, box, box, 0))},
		{"step", failure(multistep.NewProximalPoint(2, box, math.NaN()))},
		{"too long", failure(multistep.NewProximalPoint[T](1, saddle, 2))},
		{"order", failure(multistep.NewFlow(2, box, 7, 1))},
		{"timeStep", failure(multistep.NewFlow(2, box, 2, -1))},
		{"f is nil", failure(multistep.NewInexactProximalPoint(nil, box, multistep.InexactOptions[T]{}))},
		{"InnerSteps", failure(multistep.NewInexactProximalPoint(f, box, multistep.InexactOptions[T]{Step: 1}))},
		{": Step", failure(multistep.NewInexactProximalPoint(f, box, multistep.InexactOptions[T]{InnerSteps: 1}))},
		{"GradientStep is", failure(multistep.NewInexactProximalPoint(f, box, multistep.InexactOptions[T]{Step: 1, InnerSteps: 1, GradientStep: -1}))},
		{"no blocks", failure(multistep.NewAlternatingMinimization[T](1))},
		{"Minimize", failure(multistep.NewAlternatingMinimization(1, multistep.Block[T]{Dim: 1}))},
		{"Dim", failure(multistep.NewAlternatingMinimization(1, multistep.Block[T]{Dim: -1}))},
		{"rank", failure(multistep.NewFactorization(r, 0, 1))},
		{"rank", failure(multistep.NewFactorization(r, math.MaxInt/2, 1))},
		{"step", failure(multistep.NewFactorization(r, 1, -1))},
		{"too short", failure(multistep.NewFactorization(vec.Matrix[T]{Rows: 2, Cols: 2, Stride: 2}, 1, 1))},
		{"one entry", failure(multistep.NewFactorization(vec.Matrix[T]{}, 1, 1))},
		{"not a subspace", failure(multistep.EstimateRho(2, line[T](0, 0, 1), box))},
		{"not a subspace", failure(multistep.EstimateRho[T](2, &ops.L2Ball[T]{Radius: 100}, line[T](0, 0, 1)))},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.cause) {
			t.Errorf("error %v, want one that says %q", c.err, c.cause)
		}
	}
	r.Data[3] = math.Inf(1)
	if _, err := multistep.NewFactorization(r, 1, 1); !errors.Is(err, multistep.ErrNotFinite) {
		t.Errorf("error %v, want ErrNotFinite", err)
	}
}
