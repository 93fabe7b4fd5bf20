package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

func TestQR(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		testQR[float32](t)
		testQR[float64](t)
	})
}

func testQR[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	tol := 200 * testkit.Epsilon[T]()
	for _, c := range []struct{ count, dim, rank int }{
		{1, 1, 1}, {3, 5, 0}, {3, 9, 3}, {9, 3, 3}, {12, 12, 12}, {20, 30, 7}, {40, 25, 18},
	} {
		a := NewMatrix[T](c.count, c.dim)
		vec.MatMul(a, testkit.GaussianMatrix[T](rng, c.count, c.rank), testkit.GaussianMatrix[T](rng, c.rank, c.dim))
		qr := NewRowQR(a)
		if rows, cols := qr.Rank(), NewColumnQR(a).Rank(); rows != c.rank || cols != c.rank {
			t.Fatalf("%+v: row rank %d, column rank %d", c, rows, cols)
		}

		whole := qr.Span()
		whole.Rows, whole.Data = c.dim, slices.Concat(whole.Data, qr.Complement().Data)
		gram, identity := NewMatrix[T](c.dim, c.dim), NewMatrix[T](c.dim, c.dim)
		vec.MatMulTrans(gram, whole, whole)
		AddDiagonal(identity, 1)
		testkit.Near(t, "Q·Qᵀ", gram.Data, identity.Data, tol)

		outside := NewMatrix[T](c.count, c.dim-c.rank)
		vec.MatMulTrans(outside, a, qr.Complement())
		testkit.Near(t, "part outside the span", outside.Data, make([]T, len(outside.Data)), tol)

		// A point of the span is the shortest with its inner products.
		want, b := make([]T, c.dim), make([]T, c.count)
		vec.MatTransVec(want, qr.Span(), testkit.Gaussian[T](rng, c.rank))
		vec.MatVec(b, a, want)
		got := make([]T, c.dim)
		if !qr.Solve(got, b) {
			t.Fatalf("%+v: a consistent system was refused", c)
		}
		testkit.Near(t, "shortest solution", got, want, 100*tol)
		b[0]++
		if consistent := qr.Solve(got, b); consistent != (c.rank == c.count) {
			t.Errorf("%+v: consistent = %v after changing b", c, consistent)
		}
	}
}

func TestQRRankIgnoresUnits(t *testing.T) {
	a := View([]float64{
		math.MaxFloat64, math.MaxFloat64, 0,
		0, 5e-324, 0,
		1, 3, 0,
	}, 3, 3)
	if got := NewRowQR(a).Rank(); got != 2 {
		t.Errorf("rank %d, want 2", got)
	}
}
