package vec_test

import (
	"math"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// The step leaves out its flush where the threshold rules out subnormal results.
// An entry one ulp beyond the threshold gives the smallest result there is.
func TestStepFlushesAtEveryThreshold(t *testing.T) {
	bothTypes(t, testStepFlushesAtEveryThreshold[float32], testStepFlushesAtEveryThreshold[float64])
}

func testStepFlushesAtEveryThreshold[T vec.Float](t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		normal, inf := floats.SmallestNormal[T](), floats.Inf[T]()
		for power := range 64 {
			for _, fraction := range []T{1, 1.75} {
				binade := T(math.Ldexp(float64(normal), power))
				threshold, ulp := fraction*binade, binade*floats.Epsilon[T]()
				s := vec.Step[T]{
					Next: make([]T, 2), Mixed: []T{threshold + ulp, -threshold - ulp}, Gradient: make([]T, 2),
					History: [][]T{make([]T, 2)}, Prox: vec.SoftShrinkage(threshold, 1, -inf, inf),
				}
				vec.FusedStep(&s)
				want := ulp
				if ulp < normal {
					want = 0
				}
				if s.Next[0] != want || s.Next[1] != -want {
					t.Errorf("threshold %g: got %g, want ±%g", threshold, s.Next, want)
				}
			}
		}
	})
}
