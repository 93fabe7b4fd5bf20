package multistep_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// observe returns the entries of an m × n matrix that seen picks.
func observe[T vec.Float](m, n int, entry func(i, j int) float64, seen func() bool) vec.SparseMatrix[T] {
	r := vec.SparseMatrix[T]{Rows: m, Cols: n, ColStart: []int{0}}
	for j := range n {
		for i := range m {
			if seen() {
				r.RowIndex, r.Data = append(r.RowIndex, i), append(r.Data, T(entry(i, j)))
			}
		}
		r.ColStart = append(r.ColStart, len(r.Data))
	}
	return r
}

func productEntry[T vec.Float](u, v vec.Matrix[T]) func(i, j int) float64 {
	return func(i, j int) float64 {
		return vec.Dot(testkit.Convert[float64](u.Row(i)), testkit.Convert[float64](v.Row(j)))
	}
}

func TestRidgeShrinksSingularValues(t *testing.T) {
	eachType(t, testRidgeShrinks[float32], testRidgeShrinks[float64])
}

// Orthogonal columns have their norms for singular values, here in any units and far apart.
func testRidgeShrinks[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range trials(12) {
		const cols = 5
		rows := 8 + rng.IntN(150) // some columns need a second band
		basis, values := linalg.NewRowQR(testkit.GaussianMatrix[float64](rng, cols, rows)).Span(), []float64{math.Pow(10, 12*rng.Float64()-6)}
		for len(values) < cols {
			values = append(values, values[len(values)-1]/(2*math.Pow(byType[T](8, 100), rng.Float64())))
		}
		rank, ridge := 1+rng.IntN(cols), values[rng.IntN(cols)]*[]float64{0, 1e-3, 0.7, 1.4}[rng.IntN(4)]
		r := observe[T](rows, cols, func(i, j int) float64 { return values[j] * basis.Row(j)[i] }, func() bool { return true })
		f := built(multistep.NewSparseFactorization(r, rank, T(ridge)))
		x := testkit.Gaussian[T](rng, f.Dim())
		atMostSteps(t, "factors", solveByDefault[T](t, nil, f, x), 2000)

		fitted := productEntry(f.Factors(x))
		for j, value := range values {
			want, miss := max(0, value-ridge), 0.0
			if j >= rank {
				want = 0
			}
			for i := range rows {
				miss = math.Hypot(miss, fitted(i, j)-want*basis.Row(j)[i])
			}
			if miss > byType[T](1e-2, 1e-5)*value {
				t.Errorf("rank %d and ridge %g on %g: column %d is off by %g", rank, ridge, values, j, miss)
			}
		}
	}
}

func TestMissingEntriesAreRecovered(t *testing.T) {
	eachType(t, testMissingEntries[float32], testMissingEntries[float64])
}

func testMissingEntries[T vec.Float](t *testing.T) {
	const m, n, rank = 40, 30, 2
	rng := rand.New(rand.NewPCG(7, 7))
	truth := productEntry(testkit.GaussianMatrix[float64](rng, m, rank), testkit.GaussianMatrix[float64](rng, n, rank))
	f := built(multistep.NewSparseFactorization(observe[T](m, n, truth, func() bool { return rng.IntN(2) == 0 }), rank, 0))
	forSchemes(t, stableSchemes, func(t *testing.T, scheme multistep.Scheme) {
		s, start, x := mustSolver[T](t, f, multistep.Options{Scheme: scheme, MaxIter: 1000}), testkit.Gaussian[T](rng, f.Dim()), make([]T, f.Dim())
		testkit.NoAllocs(t, "a solve", func() {
			copy(x, start)
			if _, err := s.Solve(t.Context(), x); err != nil {
				t.Fatal(err)
			}
		})
		for i, fitted := 0, productEntry(f.Factors(x)); i < m*n; i++ {
			if got, want := fitted(i/n, i%n), truth(i/n, i%n); !(math.Abs(got-want) < byType[T](2e-3, 1e-6)) {
				t.Fatalf("entry %d is %g, want %g", i, got, want)
			}
		}
	})
}

func TestSparseFactorsAreStationary(t *testing.T) {
	eachType(t, testSparseFactorsAreStationary[float32], testSparseFactorsAreStationary[float64])
}

// Many rows have fewer ratings than the rank, and some have none.
func testSparseFactorsAreStationary[T vec.Float](t *testing.T) {
	const m, n, rank, ridge = 50, 20, 3, 1.5
	rng := rand.New(rand.NewPCG(8, 8))
	r := observe[T](m, n, func(_, _ int) float64 { return float64(rng.IntN(6)) }, func() bool { return rng.IntN(8) == 0 })
	f := built(multistep.NewSparseFactorization(r, rank, ridge))
	x := testkit.Gaussian[T](rng, f.Dim())
	solveByDefault[T](t, nil, f, x)

	gradient := make([]T, len(x))
	vec.Scale(gradient, ridge, x)
	u, v := f.Factors(x)
	du, dv := f.Factors(gradient)
	value := ridge * vec.Dot(x, x) / 2
	for j := range n {
		for k := r.ColStart[j]; k < r.ColStart[j+1]; k++ {
			i := r.RowIndex[k]
			miss := vec.Dot(u.Row(i), v.Row(j)) - r.Data[k]
			vec.Axpy(du.Row(i), miss, v.Row(j), du.Row(i))
			vec.Axpy(dv.Row(j), miss, u.Row(i), dv.Row(j))
			value += miss * miss / 2
		}
	}
	testkit.Near(t, "the gradient", gradient, make([]T, len(x)), byType[T](3e-3, 1e-6))
	testkit.Near(t, "the objective", []T{f.Objective(x)}, []T{value}, 100*testkit.Epsilon[T]()*float64(value))
}

// The rank is far above the truth, so most columns fit noise, and nearly tie.
func TestNoisyRatingsInFloat32(t *testing.T) {
	const m, n = 300, 400
	rng := rand.New(rand.NewPCG(1, 7))
	truth := productEntry(testkit.GaussianMatrix[float64](rng, m, 4), testkit.GaussianMatrix[float64](rng, n, 4))
	r := observe[float32](m, n, func(i, j int) float64 { return truth(i, j)/2 + 0.7*rng.NormFloat64() }, func() bool { return rng.IntN(8) == 0 })
	f := built(multistep.NewSparseFactorization(r, 10, 5))
	x := testkit.Gaussian[float32](rand.New(rand.NewPCG(1, 1)), f.Dim())
	solveExpecting[float32](t, nil, f, multistep.Options{MaxIter: 1000}, x)

	// In float64 there is nothing left to gain from there.
	wide := built(multistep.NewSparseFactorization(vec.SparseMatrix[float64]{Rows: m, Cols: n, ColStart: r.ColStart, RowIndex: r.RowIndex, Data: testkit.Convert[float64](r.Data)}, 10, 5))
	further := testkit.Convert[float64](x)
	before := wide.Objective(further)
	solveExpecting[float64](t, nil, wide, multistep.Options{Tol: 1e-7, MaxIter: 1000}, further)
	testkit.Near(t, "the objective", []float64{before}, []float64{wide.Objective(further)}, 1e-7*before)
}

// The whole matrix would take 20 GB.
func TestSparseFactorizationFollowsTheEntries(t *testing.T) {
	const n = 50_000
	r := built(vec.SparseFromTriplets(n, n, []int{7}, []int{n - 1}, []float64{5}))
	f := built(multistep.NewSparseFactorization(r, 1, 1))
	x := filled(f.Dim(), 1.0)
	solveExpecting[float64](t, nil, f, multistep.Options{Scheme: multistep.BDF(1)}, x)
	testkit.Near(t, "the entry, less the ridge", []float64{productEntry(f.Factors(x))(7, n-1), vec.Norm1(x)}, []float64{4, 4}, 1e-7)
}

// Three entries of rank one, with 0 on the diagonal, need an infinite fourth.
func TestSparseFactorizationWithNoBestFit(t *testing.T) {
	r := built(vec.SparseFromTriplets(2, 2, []int{0, 1, 0}, []int{0, 0, 1}, []float64{0, 1, 1}))
	s := mustSolver[float64](t, built(multistep.NewSparseFactorization(r, 1, 0)), multistep.Options{MaxIter: 5000})
	x := []float64{1, 2, 3, 4}
	if _, err := s.Solve(t.Context(), x); err == nil {
		t.Errorf("a nil error at %v", x)
	}
}

func TestSparseFactorizationRefusesBadInput(t *testing.T) {
	type T = float64
	r := built(vec.SparseFromTriplets(2, 2, []int{0, 1}, []int{0, 1}, []T{1, 2}))
	f := built(multistep.NewSparseFactorization(r, 1, 1))
	failure := func(_ *multistep.SparseFactorization[T], err error) error { return err }
	solve := func(start ...T) error {
		x := slices.Clone(start)
		_, err := mustSolver[T](t, f, multistep.Options{}).Solve(t.Context(), x)
		testkit.Near(t, "x after a refusal", x, start, 0)
		return err
	}
	for cause, err := range map[string]error{
		"ColStart":  failure(multistep.NewSparseFactorization(vec.SparseMatrix[T]{}, 1, 1)),
		"one entry": failure(multistep.NewSparseFactorization(vec.SparseMatrix[T]{ColStart: []int{0}}, 1, 1)),
		"rank":      failure(multistep.NewSparseFactorization(r, 0, 1)),
		"Ridge":     failure(multistep.NewSparseFactorization(r, 1, math.NaN())),
		"random":    solve(1, 1, 0, 0),
	} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v, want one that says %q", err, cause)
		}
	}
	if f.Ridge = -1; solve(1, 1, 1, 1) == nil {
		t.Error("a negative Ridge was not noticed")
	}
	if f.Ridge, r.Data[0] = 1, math.NaN(); !errors.Is(solve(1, 1, 1, 1), multistep.ErrNotFinite) {
		t.Error("a NaN in R was not noticed")
	}
}
