package multistep_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func TestDouglasRachfordRecoversASparseSignal(t *testing.T) {
	eachType(t, testBasisPursuit[float32], testBasisPursuit[float64])
}

func testBasisPursuit[T vec.Float](t *testing.T) {
	const rows, dim = 20, 40
	a, b, want := testkit.GaussianMatrix[T](rand.New(rand.NewPCG(6, 6)), rows, dim), make([]T, rows), make([]T, dim)
	want[3], want[17], want[30] = 2, -1, 0.5
	vec.MatVec(b, a, want)
	schemes := []multistep.Scheme{{}, multistep.BDF(1), multistep.BDF(2), multistep.Anderson(3)}
	// The long step makes z some fifty times the answer.
	for _, step := range []T{0.3, 30} {
		m := built(multistep.NewDouglasRachford[T](dim, &ops.L1[T]{Lambda: 1}, built(ops.NewAffine(a, b)), step))
		forSchemes(t, schemes, func(t *testing.T, scheme multistep.Scheme) {
			x := make([]T, dim)
			solveExpecting[T](t, nil, m, multistep.Options{Scheme: scheme}, x)
			testkit.Near(t, "x", x, want, byType[T](1e-4, 1e-8))
		})
	}
}

func TestDouglasRachfordWithoutASolution(t *testing.T) {
	m := built(multistep.NewDouglasRachford[float32](2, &ops.Box[float32]{Upper: 1}, &ops.Box[float32]{Lower: 2, Upper: 3}, 1))
	forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
		// Once z is long enough, its steps are within any relative tolerance of it.
		for _, x := range [][]float32{{0, 0}, {1e10, 1e10}} {
			_, err := mustSolver[float32](t, m, multistep.Options{Scheme: scheme, Tol: 0.01, MaxIter: 500}).Solve(context.Background(), x)
			if err == nil {
				t.Errorf("x = %v with no error", x)
			}
		}
	})
}

func TestDykstraFindsTheNearestPoint(t *testing.T) {
	eachType(t, testDykstra[float32], testDykstra[float64])
}

// cappedSimplex returns the nearest point to x with entries in [0, limit] that sum
// to 1. It is x shifted and clamped, and bisection finds the shift.
func cappedSimplex[T vec.Float](x []T, limit float64) []T {
	nearest := make([]float64, len(x))
	low, high := -1e6, 1e6
	for range 100 {
		shift := (low + high) / 2
		for i, v := range x {
			nearest[i] = max(0, min(limit, float64(v)+shift))
		}
		if vec.Sum(nearest) < 1 {
			low = shift
		} else {
			high = shift
		}
	}
	return testkit.Convert[T](nearest)
}

func testDykstra[T vec.Float](t *testing.T) {
	const dim, limit = 12, 0.25
	rng := rand.New(rand.NewPCG(8, 8))
	plane := built(ops.NewAffine(linalg.View(filled[T](dim, 1), 1, dim), []T{1}))
	ceiling := &ops.Box[T]{Lower: -1, Upper: limit}
	for _, sets := range [][]ops.Operator[T]{
		{ceiling, &ops.Simplex[T]{Sum: 1}},
		{plane, &ops.Box[T]{Upper: limit}},
		{&ops.NonNegative[T]{}, plane, ceiling},
	} {
		m := built(multistep.NewDykstra(dim, sets...))
		// From far away the answer stands still at a wrong corner for many steps.
		for _, distance := range []T{0.1, 1, 30} {
			start := testkit.Gaussian[T](rng, dim)
			vec.Scale(start, distance, start)
			forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
				t.Logf("%T first, from %g away", sets[0], distance)
				x := slices.Clone(start)
				solveExpecting[T](t, nil, m, multistep.Options{Scheme: scheme}, x)
				testkit.Near(t, "x", x, cappedSimplex(start, limit), byType[T](2e-4, 1e-8))
			})
		}
	}

	// Plain alternating projections end at (0.6, 0.5) instead.
	x := []T{3, 4}
	m := built(multistep.NewDykstra[T](2, &ops.L2Ball[T]{Radius: 1}, line[T](0, 0.5, 0)))
	solveExpecting[T](t, nil, m, multistep.Options{}, x)
	testkit.Near(t, "the end of a chord", x, []T{T(math.Sqrt(0.75)), 0.5}, byType[T](1e-4, 1e-8))

	x = []T{3, 4}
	solveExpecting[T](t, nil, built(multistep.NewDykstra[T](2, &ops.L2Ball[T]{Radius: 1})), multistep.Options{}, x)
	testkit.Near(t, "one set", x, []T{0.6, 0.8}, 4*testkit.Epsilon[T]())
}

func TestDykstraFromFarAway(t *testing.T) {
	eachType(t, testDykstraFromFarAway[float32], testDykstraFromFarAway[float64])
}

func testDykstraFromFarAway[T vec.Float](t *testing.T) {
	ball, epsilon := &ops.L2Ball[T]{Radius: 1}, floats.Epsilon[T]()
	forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
		opt := multistep.Options{Scheme: scheme, MaxIter: 300}
		for _, distance := range []T{0.01 / epsilon, 1 / epsilon, 100 / epsilon} {
			for _, height := range []float64{0, 0.5} {
				x := []T{3 * distance, 4 * distance}
				chord := built(multistep.NewDykstra[T](2, ball, line[T](0, height, 0)))
				if _, err := mustSolver[T](t, chord, opt).Solve(context.Background(), x); err == nil {
					testkit.Near(t, "the end of a chord", x, []T{T(math.Sqrt(1 - height*height)), T(height)}, byType[T](1e-4, 1e-8))
				}
			}
			apart := built(multistep.NewDykstra[T](1, &ops.Box[T]{Upper: 1}, &ops.Box[T]{Lower: 2, Upper: 3}))
			solveExpecting[T](t, multistep.ErrInfeasible, apart, opt, []T{distance})
		}

		x := []T{3, 4}
		crossing := built(multistep.NewDykstra[T](2, line[T](0, 0, 0.3), line[T](0, 0, 1.4)))
		solveExpecting[T](t, nil, crossing, opt, x)
		testkit.Near(t, "an answer of 0", x, []T{0, 0}, 100*float64(epsilon))
	})
}

// The answer is 0 while z is not, so no relative tolerance can be met.
func TestDouglasRachfordWhoseAnswerIsZero(t *testing.T) {
	eachType(t, testDouglasRachfordAtZero[float32], testDouglasRachfordAtZero[float64])
}

func testDouglasRachfordAtZero[T vec.Float](t *testing.T) {
	const dim = 9
	rng := rand.New(rand.NewPCG(7, 7))
	strong := &ops.L1[T]{Lambda: 100}
	fit := built(ops.NewFactoredLeastSquares(testkit.GaussianMatrix[T](rng, 20, dim), testkit.Gaussian[T](rng, 20)))
	subspace := built(ops.NewSubspace(testkit.GaussianMatrix[T](rng, dim, 4)))
	for _, pair := range [][2]ops.Operator[T]{{strong, fit}, {fit, strong}, {strong, subspace}, {subspace, strong}} {
		m := built(multistep.NewDouglasRachford(dim, pair[0], pair[1], 0.1))
		forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
			x := testkit.Gaussian[T](rng, dim)
			solveExpecting[T](t, nil, m, multistep.Options{Scheme: scheme}, x)
			testkit.Near(t, "x", x, make([]T, dim), 100*testkit.Epsilon[T]())
		})
	}
}
