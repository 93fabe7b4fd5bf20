package ops_test

import (
	"math"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
)

func TestFactoredFollowsItsStepAndData(t *testing.T) {
	c := []float64{0, 0}
	saddle, err := ops.NewFactoredQuadratic(linalg.View([]float64{3, 0, 0, -1}, 2, 2), c)
	if err != nil {
		t.Fatal(err)
	}
	check := func(step float64, want ...float64) {
		t.Helper()
		x := []float64{5, 1}
		saddle.Prox(x, x, step)
		testkit.Near(t, "proximal point", x, want, 1e-14)
	}
	check(0.5, 2, 2)
	check(2, math.NaN(), math.NaN()) // unbounded below
	check(0.5, 2, 2)
	check(0, 5, 1)
	c[0] = 5
	check(0.5, 1, 2)
}

func TestFactoredIsAccurateWhenLittleOfXRemains(t *testing.T) {
	for _, cols := range []int{1, 2} { // square, and wide
		a := linalg.View([]float64{3, 0}, 1, cols)
		f, err := ops.NewFactoredLeastSquares(a, []float64{0})
		if err != nil {
			t.Fatal(err)
		}
		x := []float64{7e14, 0}[:cols]
		f.Prox(x, x, 1e14)
		testkit.Near(t, "proximal point", x[:1], []float64{7e14 / (1 + 9e14)}, 1e-15)
	}
}
