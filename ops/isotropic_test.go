package ops_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
)

// The shared suite has too few points to need a second strip.
func TestIsotropicOnManyPoints(t *testing.T) {
	const points = 700
	x := testkit.Gaussian[float64](rand.New(rand.NewPCG(1, 1)), 2*points)
	want, value := make([]float64, len(x)), 0.0
	for i := range points {
		length := math.Hypot(x[i], x[points+i])
		factor := max(0, 1-0.5/length)
		want[i], want[points+i], value = factor*x[i], factor*x[points+i], value+0.25*length
	}
	p := &ops.Isotropic[float64]{Lambda: 0.25}
	testkit.Near(t, "value", []float64{p.Value(x)}, []float64{value}, 1e-11)
	p.Prox(x, x, 2)
	testkit.Near(t, "prox", x, want, 1e-14)
	requireNamed(t, p.Validate(3), "Components")
	requireNamed(t, (&ops.Isotropic[float64]{Components: -1}).Validate(2), "Components")
	requireNamed(t, (&ops.Isotropic[float64]{Lambda: -1}).Validate(2), "Lambda")
}
