package multistep

import "testing"

// A round passes above the tolerance. The residual then stays put for long, as on a plateau.
func TestAnOpenRoundOutdatesTheLast(t *testing.T) {
	c := newConfirmation[float64](1, false)
	c.restart(1)
	x, steps := []float64{1}, 100
	take := func(residual float64) {
		c.mixed[0], x[0], steps = x[0], x[0]+residual, steps+1
		c.observe(x, measurement{residual: residual, norm: x[0]}, steps, 1e-9)
	}
	for _, residual := range []float64{15e-9, 9e-9, 2e-9} {
		take(residual)
	}
	if !c.holds() {
		t.Fatal("a round that halved the residual and hardly moved x did not pass")
	}
	for range 100 {
		take(2e-9)
	}
	if c.holds() {
		t.Error("the round still counts after a hundred steps at one residual")
	}
}
