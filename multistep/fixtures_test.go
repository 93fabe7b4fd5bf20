package multistep_test

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// eachType runs the two instances of a generic test on every back end.
func eachType(t *testing.T, single, double func(*testing.T)) {
	t.Helper()
	testkit.EachBackend(t, func(t *testing.T) {
		t.Run("float32", single)
		t.Run("float64", double)
	})
}

var adaptiveSchemes = []multistep.Scheme{{}, multistep.Momentum(), multistep.Anderson(5)}

// schemeOfEachKind includes a history too long for the fused pass.
var schemeOfEachKind = append([]multistep.Scheme{
	multistep.BDF(1), multistep.BDF(3), multistep.Weights(0.01, 0, 0, 0, 0, 0, -0.31, 1.3),
}, adaptiveSchemes...)

func forSchemes(t *testing.T, schemes []multistep.Scheme, test func(*testing.T, multistep.Scheme)) {
	t.Helper()
	for _, scheme := range schemes {
		t.Run(scheme.String(), func(t *testing.T) { test(t, scheme) })
	}
}

// A funcMap is a user's map with nothing but the two required methods.
type funcMap[T vec.Float] struct {
	dim   int
	apply func(dst, mixed []T)
}

func (m *funcMap[T]) Dim() int             { return m.dim }
func (m *funcMap[T]) Apply(dst, mixed []T) { m.apply(dst, mixed) }

// entrywise returns the map that applies f to each entry.
func entrywise[T vec.Float](dim int, f func(i int, x T) T) *funcMap[T] {
	return &funcMap[T]{dim, func(dst, mixed []T) {
		for i, x := range mixed {
			dst[i] = f(i, x)
		}
	}}
}

// contraction returns a map with rates spread over [0, slowest), whose fixed
// point is all ones.
func contraction[T vec.Float](dim int, slowest T) *funcMap[T] {
	return entrywise(dim, func(i int, x T) T { return 1 + slowest*T(i+1)/T(dim)*(x-1) })
}

func filled[T vec.Float](n int, value T) []T {
	x := make([]T, n)
	for i := range x {
		x[i] = value
	}
	return x
}

func mustSolver[T vec.Float](t testing.TB, m multistep.Map[T], opt multistep.Options) *multistep.Solver[T] {
	t.Helper()
	s, err := multistep.New(m, opt)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// solveExpecting solves from x with a new solver, and checks the error and what
// holds after every solve of good input.
func solveExpecting[T vec.Float](t testing.TB, want error, m multistep.Map[T], opt multistep.Options, x []T) multistep.Result {
	t.Helper()
	result, err := mustSolver(t, m, opt).Solve(context.Background(), x)
	if !errors.Is(err, want) {
		t.Fatalf("%v: error %v after %+v, want %v", opt.Scheme, err, result, want)
	}
	if !vec.AllFinite(x) || result.Iterations < 1 || math.IsNaN(result.Residual) {
		t.Fatalf("%v: x = %v with %+v", opt.Scheme, x, result)
	}
	return result
}

func mustProxGradient[T vec.Float](t testing.TB, f ops.Smooth[T], h ops.Operator[T], step T) *multistep.ProxGradient[T] {
	t.Helper()
	m, err := multistep.NewProxGradient(f, h, step)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func mustLeastSquares[T vec.Float](t testing.TB, a vec.Matrix[T], b []T) *ops.LeastSquares[T] {
	t.Helper()
	f, err := ops.NewLeastSquares(a, b)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// byType returns the tolerance that suits T.
func byType[T vec.Float](single, double float64) float64 {
	if floats.Single[T]() {
		return single
	}
	return double
}

// A sensingProblem is one of the compressed-sensing problems of sensing.json.
type sensingProblem struct {
	Penalty, Spectrum   string
	Rows, Cols          int
	Lambda, Theta, Step float64
	A, B                []float64
	Runs                []struct {
		Order, Iterations int
		After25           []float64 `json:"x_after_25"`
	}
}

var loadedSensingProblems []sensingProblem

// sensingProblems returns the three ℓ1 problems, easiest first, and then the
// three log-sum ones.
func sensingProblems(t testing.TB) []sensingProblem {
	t.Helper()
	if loadedSensingProblems == nil {
		if err := json.Unmarshal(testkit.Reference(t, "sensing.json"), &loadedSensingProblems); err != nil {
			t.Fatal(err)
		}
	}
	return loadedSensingProblems
}

func (p sensingProblem) String() string { return p.Penalty + "-" + p.Spectrum }

// sensingLoss returns the problem's loss, with A and b multiplied as given.
func sensingLoss[T vec.Float](t testing.TB, p sensingProblem, scaleA, scaleB T) *ops.LeastSquares[T] {
	t.Helper()
	a, b := testkit.Convert[T](p.A), testkit.Convert[T](p.B)
	vec.Scale(a, scaleA, a)
	vec.Scale(b, scaleB, b)
	return mustLeastSquares(t, vec.Matrix[T]{Rows: p.Rows, Cols: p.Cols, Data: a, Stride: p.Cols}, b)
}

func sensingPenalty[T vec.Float](p sensingProblem) ops.Operator[T] {
	if p.Penalty == "logsum" {
		return &ops.LogSum[T]{Lambda: T(p.Lambda), Theta: T(p.Theta)}
	}
	return &ops.L1[T]{Lambda: T(p.Lambda)}
}

func sensingMap[T vec.Float](t testing.TB, p sensingProblem) *multistep.ProxGradient[T] {
	t.Helper()
	return mustProxGradient(t, sensingLoss[T](t, p, 1, 1), sensingPenalty[T](p), T(p.Step))
}

// A bowl is the loss ½·Σ curvature[i]·(x[i] − centre[i])², which reports the
// Lipschitz constant that it is told to.
type bowl[T vec.Float] struct {
	curvature, centre []T
	lipschitz         T
}

func (b *bowl[T]) Dim() int     { return len(b.centre) }
func (b *bowl[T]) Lipschitz() T { return b.lipschitz }
func (b *bowl[T]) Gradient(grad, x []T) (value T) {
	for i := range x {
		grad[i] = b.curvature[i] * (x[i] - b.centre[i])
		value += grad[i] * (x[i] - b.centre[i]) / 2
	}
	return value
}

func smallBowl[T vec.Float]() *bowl[T] {
	return &bowl[T]{curvature: []T{1, 0.5, 0.1, 0.25}, centre: []T{0.3, -2, 4, 0.1}, lipschitz: 1}
}
