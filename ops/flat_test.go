package ops_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func TestSubspaceDependentSpan(t *testing.T) {
	inBothTypes(t, testDependentSpan[float32], testDependentSpan[float64])
}

func testDependentSpan[T vec.Float](t *testing.T) {
	for _, unit := range []T{1, 0.1, 1e-30, 1e30} {
		span := linalg.View([]T{1, 2, 0, 2, 4, 0, -2, -4, 0}, 3, 3) // c, 2c and 0
		vec.Scale(span.Data, unit, span.Data)
		s, err := ops.NewSubspace(span)
		if err != nil || s.Rank() != 1 {
			t.Fatalf("unit %g: rank %d, error %v", unit, s.Rank(), err)
		}
		x := []T{3, 4, 1}
		s.Prox(x, x, 1)
		testkit.Near(t, "projection", x, []T{1, 2, -2}, 16*testkit.Epsilon[T]())
	}
}

func TestFlatProjectsANormalIntoTheSet(t *testing.T) {
	plane, err := ops.NewSubspace(linalg.View([]float32{1, 0, -1, 1, 0, -1}, 3, 2))
	if err != nil {
		t.Fatal(err)
	}
	for _, x := range [][]float32{{7, 7, 7}, {1e6, 1e6 + 1, 1e6 - 1}} {
		if plane.Prox(x, x, 1); plane.Value(x) != 0 {
			t.Errorf("the projection %v is outside the plane", x)
		}
	}
}

func TestAffineDependentEquations(t *testing.T) {
	a := linalg.View([]float64{1, 1, 0, 3, 3, 0, 0, 0, 0}, 3, 3)
	s, err := ops.NewAffine(a, []float64{2, 6, 0})
	if err != nil {
		t.Fatal(err)
	}
	x := []float64{3, 1, 5}
	s.Prox(x, x, 1)
	testkit.Near(t, "projection", x, []float64{2, 0, 5}, 1e-14)

	for _, b := range [][]float64{{2, 6.000001, 0}, {2, 6, 1}} {
		if _, err := ops.NewAffine(a, b); err == nil || !strings.Contains(err.Error(), "contradict") {
			t.Errorf("b = %v: error %v, want a contradiction", b, err)
		}
	}
}

func TestFlatRefusesBadData(t *testing.T) {
	good, nan := linalg.View([]float32{1e-30, 0}, 1, 2), linalg.View([]float32{1, float32(math.NaN())}, 1, 2)
	_, nanSpan := ops.NewSubspace(nan)
	_, nanA := ops.NewAffine(nan, []float32{1})
	_, nanB := ops.NewAffine(good, nan.Data[1:])
	for _, err := range []error{nanSpan, nanA, nanB} {
		if !errors.Is(err, fault.ErrNotFinite) {
			t.Errorf("error %v, want ErrNotFinite", err)
		}
	}
	_, short := ops.NewSubspace(vec.Matrix[float32]{Rows: 2, Cols: 2, Stride: 2})
	_, length := ops.NewAffine(good, nil)
	_, far := ops.NewAffine(good, []float32{1e30})
	endless := vec.Matrix[float32]{Cols: math.MaxInt} // well formed, as it has no entries
	_, subspace := ops.NewSubspace(endless)
	_, affine := ops.NewAffine(endless, nil)
	_, factored := ops.NewFactoredLeastSquares(endless, nil)
	if subspace == nil || affine == nil || factored == nil {
		t.Errorf("errors %v, %v and %v for too many columns", subspace, affine, factored)
	}
	for cause, err := range map[string]error{"too short": short, "length": length, "overflows": far} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v, want one that says %q", err, cause)
		}
	}
}

func TestSubspaceMayBeShared(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	s, err := ops.NewSubspace(testkit.GaussianMatrix[float64](rng, 40, 30))
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for range 4 {
		start, want := testkit.Gaussian[float64](rng, 40), make([]float64, 40)
		s.Prox(want, start, 1)
		group.Add(1)
		go func() {
			defer group.Done()
			for range 500 {
				x := slices.Clone(start)
				if s.Prox(x, x, 1); !slices.Equal(x, want) || s.Value(x) != 0 {
					t.Error("a projection changed when the subspace was shared")
					return
				}
			}
		}()
	}
	group.Wait()
}

func TestAffineRightHandSide(t *testing.T) {
	inBothTypes(t, testAffineRightHandSide[float32], testAffineRightHandSide[float64])
}

func testAffineRightHandSide[T vec.Float](t *testing.T) {
	tol := 64 * testkit.Epsilon[T]()
	for _, n := range []int{3, 6} { // the set keeps its directions, and then its normals
		// The equations are x₀ = b₀, x₀ + x₁ = b₁ and x₁ = b₂.
		a := linalg.NewMatrix[T](3, n)
		a.Row(0)[0], a.Row(1)[0], a.Row(1)[1], a.Row(2)[1] = 1, 1, 1, 1
		set, b := must(ops.NewAffine(a, make([]T, 3))), []T{2, 5, 3}
		x, want := slices.Repeat([]T{7}, n), append([]T{2, 3}, slices.Repeat([]T{7}, n-2)...)
		testkit.NoAllocs(t, "SetRightHandSide", func() {
			if err := set.SetRightHandSide(b); err != nil {
				t.Fatal(err)
			}
		})
		testkit.Near(t, "after a change", prox(set, 1, x...), want, tol)

		b[1] = 6
		requireNamed(t, set.SetRightHandSide(b), "contradict")
		testkit.Near(t, "after a refusal", append(prox(set, 1, x...), set.Value(want)), append(want, 0), tol)
	}
}
