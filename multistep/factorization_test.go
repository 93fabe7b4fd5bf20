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
	"github.com/proxstep/proxstep/vec"
)

func matrixOfRank[T vec.Float](rng *rand.Rand, rows, cols, rank int) vec.Matrix[T] {
	r := linalg.NewMatrix[T](rows, cols)
	vec.MatMul(r, testkit.GaussianMatrix[T](rng, rows, rank), testkit.GaussianMatrix[T](rng, rank, cols))
	return r
}

// misfit returns U·Vᵀ − R, by the definition.
func misfit[T vec.Float](u, v, r vec.Matrix[T]) vec.Matrix[float64] {
	e := linalg.NewMatrix[float64](r.Rows, r.Cols)
	for i := range r.Rows {
		for j := range r.Cols {
			e.Row(i)[j] = -float64(r.Row(i)[j])
			for k, entry := range u.Row(i) {
				e.Row(i)[j] += float64(entry) * float64(v.Row(j)[k])
			}
		}
	}
	return e
}

func relativeMisfit[T vec.Float](f *multistep.Factorization[T], x []T, r vec.Matrix[T]) float64 {
	u, v := f.Factors(x)
	return vec.Norm2(misfit(u, v, r).Data) / float64(vec.Norm2(r.Data))
}

func TestFactorizationStep(t *testing.T) {
	eachType(t, testFactorizationStep[float32], testFactorizationStep[float64])
}

// testFactorizationStep checks that each new factor zeroes the gradient of its own
// subproblem.
func testFactorizationStep[T vec.Float](t *testing.T) {
	const step = 0.25
	rng := rand.New(rand.NewPCG(1, 5))
	for _, c := range []struct{ rows, cols, rank int }{{1, 1, 1}, {7, 13, 3}, {18, 5, 4}, {3, 4, 9}} {
		r := testkit.GaussianMatrix[T](rng, c.rows, c.cols+2)
		r.Cols = c.cols
		f := built(multistep.NewFactorization(r, c.rank, step))
		mixed, next := testkit.Gaussian[T](rng, f.Dim()), filled(f.Dim(), floats.NaN[T]())
		f.Apply(next, mixed)
		_, oldV := f.Factors(mixed)
		u, v := f.Factors(next)

		wide := func(a vec.Matrix[T]) vec.Matrix[float64] {
			return linalg.View(testkit.Convert[float64](a.Data), a.Rows, a.Cols)
		}
		gradient := make([]float64, f.Dim())
		vec.MatMul(linalg.View(gradient, c.rows, c.rank), misfit(u, oldV, r), wide(oldV))
		vec.MatTransMul(linalg.View(gradient[len(u.Data):], c.cols, c.rank), misfit(u, v, r), wide(u))
		for i := range gradient {
			gradient[i] += float64(next[i]-mixed[i]) / step
		}
		testkit.Near(t, "gradient", gradient, make([]float64, f.Dim()), 200*testkit.Epsilon[T]())

		norm := vec.Norm2(misfit(u, v, r).Data)
		testkit.Near(t, "objective", []T{f.Objective(next)}, []T{T(norm * norm / 2)}, 1000*testkit.Epsilon[T]())
	}
}

func TestFactorizationRecoversThePapersMatrices(t *testing.T) {
	if testing.Short() {
		t.Skip("takes hundreds of steps on 100 × 100 matrices")
	}
	rng := rand.New(rand.NewPCG(2, 5))
	for _, rank := range []int{5, 20} {
		r := matrixOfRank[float64](rng, 100, 100, rank)
		for _, step := range []float64{0, 1} {
			f := built(multistep.NewFactorization(r, rank, step))
			forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
				x := testkit.Gaussian[float64](rng, f.Dim())
				solveExpecting[float64](t, nil, f, multistep.Options{Scheme: scheme}, x)
				if got := relativeMisfit(f, x, r); got > 1e-8 {
					t.Errorf("rank %d, step %g: relative error %g, want at most 1e-8", rank, step, got)
				}
			})
		}
	}
}

func TestFactorizationHardCases(t *testing.T) {
	eachType(t, testFactorizationHardCases[float32], testFactorizationHardCases[float64])
}

func testFactorizationHardCases[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 5))
	for name, c := range map[string]struct {
		rank        int
		scale, step T
	}{
		"small units":            {2, 1e-9, 0},
		"large units":            {2, 1e9, 0},
		"rank to spare":          {5, 1, 0},
		"singular Gram matrices": {12, 1, 1e20},
	} {
		r := matrixOfRank[T](rng, 9, 11, 2)
		vec.Scale(r.Data, c.scale, r.Data)
		f := built(multistep.NewFactorization(r, c.rank, c.step))
		x := testkit.Gaussian[T](rng, f.Dim())
		result, err := mustSolver[T](t, f, multistep.Options{MaxIter: 200}).Solve(context.Background(), x)
		if got := relativeMisfit(f, x, r); err != nil || !(got <= byType[T](1e-4, 1e-8)) {
			t.Errorf("%s: relative error %g after %+v, error %v", name, got, result, err)
		}
	}

	// The best approximation of rank 1 keeps the largest singular value.
	r := linalg.View([]T{1, 0, 0, 0, 3, 0, 0, 0, 2}, 3, 3)
	f := built(multistep.NewFactorization(r, 1, 0))
	forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
		s, x := mustSolver[T](t, f, multistep.Options{Scheme: scheme}), make([]T, f.Dim())
		testkit.NoAllocs(t, "Solve", func() {
			copy(x, []T{1, 1, 1, 1, 0.01, 1})
			if _, err := s.Solve(context.Background(), x); err != nil {
				t.Fatal(err)
			}
		})
		testkit.Near(t, "objective", []T{f.Objective(x)}, []T{2.5}, 1e-5)
	})
}

func TestFactorizationWithLongSteps(t *testing.T) {
	eachType(t, testFactorizationWithLongSteps[float32], testFactorizationWithLongSteps[float64])
}

// The longer the step, the more rounding moves the factors without changing their
// product, and most of all if they have columns to spare.
func testFactorizationWithLongSteps[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 5))
	for step := T(10); step < 1e17; step *= 10 {
		for _, rank := range []int{4, 7} {
			r := matrixOfRank[T](rng, 24, 16, 4)
			f := built(multistep.NewFactorization(r, rank, step))
			x := testkit.Gaussian[T](rng, f.Dim())
			result, err := mustSolver[T](t, f, multistep.Options{MaxIter: 100}).Solve(context.Background(), x)
			if got := relativeMisfit(f, x, r); err != nil || !(got <= byType[T](1e-3, 1e-8)) {
				t.Errorf("step %g, rank %d: relative error %g after %+v, error %v", step, rank, got, result, err)
			}
		}
	}
}

func TestFactorizationFailsHonestly(t *testing.T) {
	r := linalg.View([]float32{1, 2, 2, 4}, 2, 2)
	f := built(multistep.NewFactorization(r, 1, 1))
	s := mustSolver[float32](t, f, multistep.Options{})
	solve := func(x ...float32) ([]float32, error) {
		_, err := s.Solve(context.Background(), x)
		return x, err
	}
	want := built(solve(1, 1, 1, 1))

	if _, err := solve(0, 0, 0, 0); err == nil {
		t.Error("a start of zeros was taken for a solution")
	}
	if x, err := solve(1, 1, 1e30, 1e30); !errors.Is(err, multistep.ErrDiverged) || !vec.AllFinite(x) {
		t.Errorf("a Gram matrix that overflows: x = %v, error %v, want ErrDiverged", x, err)
	}
	r.Data[0] = float32(math.NaN())
	if _, err := solve(1, 1, 1, 1); !errors.Is(err, multistep.ErrNotFinite) {
		t.Errorf("a NaN in R: error %v, want ErrNotFinite", err)
	}
	r.Data[0] = 1
	if got := built(solve(1, 1, 1, 1)); !slices.Equal(got, want) {
		t.Errorf("after the failures x = %v, want %v as before", got, want)
	}

	clear(r.Data)
	for _, start := range []float32{0, 1} {
		if x, err := solve(start, start, start, start); err != nil || f.Objective(x) > 1e-10 {
			t.Errorf("R = 0 from %g: x = %v, error %v", start, x, err)
		}
	}
}

func TestAlternatingMinimizationOrder(t *testing.T) {
	var seen [][]float64
	block := func(values ...float64) multistep.Block[float64] {
		return multistep.Block[float64]{Dim: len(values), Minimize: func(dst, x []float64, step float64) {
			vec.Scale(dst, step, values)
			seen = append(seen, slices.Clone(x))
		}}
	}
	m := built(multistep.NewAlternatingMinimization(10, block(1), block(2, 3), block(4)))
	next := make([]float64, m.Dim())
	m.Apply(next, []float64{5, 6, 7, 8})
	testkit.Near(t, "what the blocks saw, then x⁺", append(slices.Concat(seen...), next...),
		[]float64{5, 6, 7, 8, 10, 6, 7, 8, 10, 20, 30, 8, 10, 20, 30, 40}, 0)
}
