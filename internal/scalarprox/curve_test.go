package scalarprox_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/internal/testing/testkit"
)

// The suite of package ops checks Apply against slow versions.
func TestAtMatchesApply(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		x := append(testkit.Gaussian[float64](rand.New(rand.NewPCG(1, 1)), 200), 0, 0.25, math.NaN(), math.Inf(-1))
		got, want := make([]float64, len(x)), make([]float64, len(x))
		for _, step := range []float64{0, 0.5, 3, 6} {
			for name, curve := range map[string]scalarprox.Curve[float64]{
				"L0":    scalarprox.L0(step, 0.5),
				"MCP":   scalarprox.MCP(step, 0.5, 3),
				"SCAD":  scalarprox.SCAD(step, 0.5, 3),
				"Huber": scalarprox.Huber(step, 0.5, 1),
			} {
				for i, v := range x {
					got[i] = curve.At(v)
				}
				curve.Apply(want, x)
				testkit.Near(t, name, got, want, 0)
			}
		}
	})
}
