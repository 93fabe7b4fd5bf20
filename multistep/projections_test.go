package multistep_test

import (
	"context"
	"errors"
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

// intersectionProjection projects x onto the common part of two column spaces
// without iterating, and without ops.Subspace. The normals of a space are found as
// least-squares residuals of random vectors; x less its fit by all of them remains.
func intersectionProjection(rng *rand.Rand, x []float64, spans ...vec.Matrix[float64]) []float64 {
	residualAfter := func(rows vec.Matrix[float64]) func(v []float64) []float64 {
		gram, weights := linalg.NewMatrix[float64](rows.Rows, rows.Rows), make([]float64, rows.Rows)
		vec.MatMulTrans(gram, rows, rows)
		linalg.Cholesky(gram)
		return func(v []float64) []float64 {
			v, fit := slices.Clone(v), make([]float64, len(v))
			for range 3 { // refinement wins back what the normal equations lose
				vec.MatVec(weights, rows, v)
				linalg.CholeskySolve(gram, weights)
				vec.MatTransVec(fit, rows, weights)
				vec.Axpy(v, -1, fit, v)
			}
			return v
		}
	}
	var normals []float64
	for _, span := range spans {
		columns := linalg.NewMatrix[float64](span.Cols, span.Rows)
		linalg.Transpose(columns, span)
		residual := residualAfter(columns)
		for range span.Rows - span.Cols {
			normals = append(normals, residual(testkit.Gaussian[float64](rng, len(x)))...)
		}
	}
	return residualAfter(linalg.View(normals, len(normals)/len(x), len(x)))(x)
}

func TestProjectionsOnThePapersSubspaces(t *testing.T) {
	if testing.Short() {
		t.Skip("factorises two 500 × 400 matrices")
	}
	const dim, cols, sigma = 500, 400, 0.1
	rng := rand.New(rand.NewPCG(7, 8))
	c1, c2 := testkit.GaussianMatrix[float64](rng, dim, cols), testkit.GaussianMatrix[float64](rng, dim, cols)
	vec.Mix(c2.Data, []float64{1 - sigma, sigma}, [][]float64{c1.Data, slices.Clone(c2.Data)})
	first, second := built(ops.NewSubspace(c1)), built(ops.NewSubspace(c2))
	m := built(multistep.NewAlternatingProjections[float64](dim, first, second))
	start := testkit.Gaussian[float64](rng, dim)
	want := intersectionProjection(rng, start, c1, c2)
	rho := built(multistep.EstimateRho[float64](dim, first, second))

	steps := func(scheme multistep.Scheme) int {
		x := slices.Clone(start)
		result := solveExpecting[float64](t, nil, m, multistep.Options{Scheme: scheme, AbsTol: 1e-9}, x)
		if miss := vec.Distance(x, want); miss > 4e-9/rho {
			t.Errorf("%v ends %g from the projection onto the intersection", scheme, miss)
		}
		return result.Iterations
	}
	plain, twoStep := steps(multistep.BDF(1)), steps(multistep.TwoStep(rho))
	t.Logf("ρ = %.3g: BDF1 takes %d steps, TwoStep %d, the default %d", rho, plain, twoStep, steps(multistep.Scheme{}))
	if 8*twoStep > plain {
		t.Errorf("TwoStep takes %d steps, want at most an eighth of BDF1's %d", twoStep, plain)
	}
}

// setMaps returns the two maps that look for a common point of sets.
func setMaps[T vec.Float](dim int, sets ...ops.Operator[T]) []multistep.Map[T] {
	return []multistep.Map[T]{built(multistep.NewAlternatingProjections(dim, sets...)), built(multistep.NewDykstra(dim, sets...))}
}

func TestSetsThatDoNotMeet(t *testing.T) {
	eachType(t, testSetsThatDoNotMeet[float32], testSetsThatDoNotMeet[float64])
}

func testSetsThatDoNotMeet[T vec.Float](t *testing.T) {
	box := func(lower, upper T) ops.Operator[T] { return &ops.Box[T]{Lower: lower, Upper: upper} }
	for name, sets := range map[string][]ops.Operator[T]{
		"boxes":             {box(0, 1), box(2, 3)},
		"tiny boxes":        {box(0, 1e-25), box(2e-25, 3e-25)},
		"huge boxes":        {box(0, 1e25), box(2e25, 3e25)},
		"distant boxes":     {box(1000, 1001), box(1002, 1003)},
		"close boxes":       {box(0, 1), box(1.001, 3)},
		"close lines":       {line[T](1, 1, 0.3), line[T](1, 1.001, 0.3)},
		"a box and 0":       {box(2, 3), box(0, 0)},
		"a ball and a line": {&ops.L2Ball[T]{Radius: 1}, line[T](0, 1.5, 0.3)},
		"parallel lines":    {line[T](0, 0, 0.3), line[T](0, 1, 0.3)},
		"a triangle":        {line[T](0, 0, 0), line[T](0, 0, 1), line[T](2, 0, 2)},
	} {
		for _, m := range setMaps(2, sets...) {
			forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
				t.Logf("%s, %T", name, m)
				x := []T{0.5, -4}
				solveExpecting(t, multistep.ErrInfeasible, m, multistep.Options{Scheme: scheme, MaxIter: 2000}, x)
				if sets[len(sets)-1].Value(x) != 0 {
					t.Errorf("x = %v is outside the last set", x)
				}
			})
		}
	}
}

func TestSetsThatBarelyMissAreNeverSolved(t *testing.T) {
	for _, m := range setMaps[float64](1, &ops.Box[float64]{Upper: 1}, &ops.Box[float64]{Lower: 1 + 1e-8, Upper: 2}) {
		forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
			opt := multistep.Options{Scheme: scheme, MaxIter: 1000}
			if _, err := mustSolver(t, m, opt).Solve(context.Background(), []float64{5}); err == nil {
				t.Errorf("%T: no error, though the gap is ten times the tolerance", m)
			}
		})
	}
}

func TestSetsThatMeetAtASmallAngle(t *testing.T) {
	eachType(t, testSmallAngle[float32], testSmallAngle[float64])
}

func testSmallAngle[T vec.Float](t *testing.T) {
	for _, angle := range []float64{1e-1, 1e-2, 1e-3, 1e-4, 1e-6, 1e-9} {
		for _, crossing := range []float64{0, 3, 1e4} {
			if crossing > 100 && angle*angle < testkit.Epsilon[T]() {
				continue // far away, and parallel for all that T can tell
			}
			for _, m := range setMaps(2, line[T](crossing, 1, 0), line[T](crossing, 1, angle)) {
				for _, scheme := range stableSchemes {
					x := []T{1, 2}
					_, err := mustSolver(t, m, multistep.Options{Scheme: scheme, MaxIter: 400}).Solve(context.Background(), x)
					// Either the crossing is near, or the lines are as good as one here.
					miss, norm, tol := math.Abs(float64(x[0])-crossing), float64(vec.Norm2(x)), byType[T](1e-5, 1e-9)
					wrong := err == nil && miss > 2*math.Sqrt(tol)*norm && miss*angle > 2*tol*norm
					if wrong || errors.Is(err, multistep.ErrInfeasible) {
						t.Errorf("%T, %v, angle %g, crossing at %g: x = %v, error %v", m, scheme, angle, crossing, x, err)
					}
				}
			}
		}
	}
}

func TestProjectionsFindACommonPoint(t *testing.T) {
	eachType(t, testCommonPoint[float32], testCommonPoint[float64])
}

func testCommonPoint[T vec.Float](t *testing.T) {
	const dim = 20
	sets := []ops.Operator[T]{&ops.L2Ball[T]{Radius: 0.3}, &ops.Box[T]{Lower: 0.01, Upper: 0.1}, &ops.Simplex[T]{Sum: 1}}
	for count := 1; count <= len(sets); count++ {
		m := built(multistep.NewAlternatingProjections(dim, sets[:count]...))
		forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
			x, nearest := testkit.Gaussian[T](rand.New(rand.NewPCG(2, 2)), dim), make([]T, dim)
			solveExpecting[T](t, nil, m, multistep.Options{Scheme: scheme}, x)
			for _, set := range sets[:count] {
				set.Prox(nearest, x, 1)
				testkit.Near(t, "x", x, nearest, byType[T](1e-5, 1e-9))
			}
		})
	}
}

func TestEstimateRho(t *testing.T) { eachType(t, testEstimateRho[float32], testEstimateRho[float64]) }

// testEstimateRho builds each pair of sets from planes, in each of which they are
// two lines at a known angle, and then rotates and moves them.
func testEstimateRho[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	crowd := make([]float64, 30)
	for i := range crowd {
		crowd[i] = 0.05 + 0.04*float64(i)
	}
	for _, c := range []struct {
		angles   []float64
		smallest float64
	}{
		{[]float64{0.3}, 0.3},
		{[]float64{0, 0, 1, 0.02, 0.5}, 0.02},
		{append(crowd, 0, 0), 0.05},
		{[]float64{0, 0}, math.Pi / 2},
		{[]float64{0, math.Pi / 2}, math.Pi / 2},
	} {
		dim := 2*len(c.angles) + 1
		axes := linalg.NewRowQR(testkit.GaussianMatrix[T](rng, dim, dim)).Span()
		var sets [2]ops.Operator[T]
		for k := range sets {
			normals := linalg.NewMatrix[T](len(c.angles), dim)
			for i, angle := range c.angles {
				sin, cos := math.Sincos(float64(k) * angle)
				vec.Mix(normals.Row(i), []T{T(cos), T(sin)}, [][]T{axes.Row(2 * i), axes.Row(2*i + 1)})
			}
			sets[k] = built(ops.NewAffine(normals, filled[T](normals.Rows, 1000)))
		}
		got, want := built(multistep.EstimateRho(dim, sets[0], sets[1])), math.Pow(math.Sin(c.smallest), 2)
		if floats.Abs(got/want-1) > byType[T](1e-2, 1e-8) || got > 1 {
			t.Errorf("angles %.2g: ρ = %g, want %g", c.angles, got, want)
		}
	}
}
