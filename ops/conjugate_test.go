package ops_test

import (
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/opstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func TestConjugateOfEveryConvexOperator(t *testing.T) {
	inBothTypes(t, testConjugates[float32], testConjugates[float64])
}

// With p the prox of x and q = (x − p)/step, q is a subgradient at p. So q is
// the conjugate's prox of x/step, and the two values add up to ⟨p, q⟩.
func testConjugates[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for _, entry := range opstest.Catalogue[T]() {
		for _, n := range []int{max(2, entry.MinDim), 9} {
			op := entry.Make(rng, n, 1).Op
			conjugate, err := ops.NewConjugate(n, op)
			if entry.Kind == opstest.NonconvexPenalty || entry.Kind == opstest.NonconvexSet {
				requireNamed(t, err, "not convex")
				continue
			}
			if entry.Name == "LogBarrier" {
				requireNamed(t, err, "LogBarrier")
				continue
			}
			for _, shape := range opstest.Shapes {
				const step = 0.5
				x, q := testkit.Convert[T](shape.Make(rng, n)), make([]T, n)
				p := prox(op, step, x...)
				vec.Axpy(q, -1, p, x)
				vec.Scale(q, 1/step, q)
				vec.Scale(x, 1/step, x)

				name, size := entry.Name+" on "+shape.Name+" input", 1+float64(vec.Norm2(x)+vec.Norm2(p))
				got := prox(conjugate, 1/step, x...)
				testkit.Near(t, name, got, q, 32*testkit.Epsilon[T]()*size)
				values := []T{op.Value(p) + conjugate.Value(got)}
				testkit.Near(t, name+": values", values, []T{vec.Dot(p, q)}, 256*testkit.Epsilon[T]()*size*size)
			}
		}
	}
}

// A singular Factored gives NaN for a very long step, such as the one with which
// Conjugate mends cancellation.
func TestConjugateOfSingularQuadratic(t *testing.T) {
	op := must(ops.NewConjugate(2, must(ops.NewFactoredQuadratic(square(1.0, 1, 1, 1), nil))))
	testkit.Near(t, "prox", prox(op, 1, 10, -7), []float64{1, 1}, 1e-13)
}
