package ops_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func TestBoxAndPlaneInMixedUnits(t *testing.T) {
	t.Run("float32", testMixedUnits[float32])
	t.Run("float64", testMixedUnits[float64])
}

// Entries of very different sizes defeat Newton's method, and leave the root to bisection.
func testMixedUnits[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 9))
	for trial := range 1000 {
		n, spread := 1+rng.IntN(20), 12*rng.Float64()
		draw := func() []T {
			x := testkit.Gaussian[T](rng, n)
			for i := range x {
				x[i] *= T(math.Pow(10, spread*(2*rng.Float64()-1)))
			}
			return x
		}
		lower, member, upper, normal := draw(), draw(), draw(), draw()
		var sum, product float64
		for i := range n {
			sorted := slices.Sorted(slices.Values([]T{lower[i], member[i], upper[i]}))
			lower[i], member[i], upper[i] = sorted[0], sorted[1], sorted[2]
			sum, product = sum+float64(member[i]), product+float64(normal[i])*float64(member[i])
		}
		for _, set := range []ops.Operator[T]{
			&ops.CappedSimplex[T]{Lower: lower, Upper: upper, Sum: T(sum)},
			&ops.BoxHalfSpace[T]{Lower: lower, Upper: upper, Normal: normal, Offset: T(product)},
		} {
			if err := set.Validate(n); err != nil {
				t.Fatalf("trial %d: %v", trial, err)
			}
			x := draw()
			nearest := prox(set, 1, x...)
			slack := T(100*testkit.Epsilon[T]()) * (vec.Norm2(x) + vec.Norm2(member))
			if value := set.Value(nearest); value != 0 || vec.Distance(nearest, x) > vec.Distance(member, x)+slack {
				t.Fatalf("trial %d: %+v takes %v to %v, with Value %v", trial, set, x, nearest, value)
			}
		}
	}
}

func TestCapsThatJustAllowTheSum(t *testing.T) {
	for _, n := range []int{3, 10, 49, 100_000} {
		caps := slices.Repeat([]float64{1 / float64(n)}, n)
		set := &ops.CappedSimplex[float64]{Upper: caps, Sum: 1}
		if err := set.Validate(n); err != nil {
			t.Fatal(err)
		}
		nearest := prox(set, 1, testkit.Gaussian[float64](rand.New(rand.NewPCG(1, 1)), n)...)
		testkit.Near(t, "the only member", append(nearest, set.Value(nearest)), append(caps, 0), 1e-11)
	}
}
