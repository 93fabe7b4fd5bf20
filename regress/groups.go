package regress

import (
	"math"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// groups is the sparse group penalty in float64, which covers the group lasso
// and the ℓ2 norm too. As a norm, its conjugate is the ball of the dual norm.
type groups struct {
	ops.SparseGroup[float64]
	scratch []float64
}

func (g *groups) prox(dst, z []float64, step float64) { g.Prox(dst, z, step) }
func (g *groups) value(z []float64) float64           { return g.Value(z) }

func (g *groups) fenchelGap(z, pull []float64) (scale, gap float64) {
	scale, rest := 1.0, pull
	for i, size := range g.Sizes {
		radius := g.Group * g.Weights[i]
		if radius == 0 && g.L1 == 0 {
			return 1, math.Inf(1) // no scale brings a free group's pull to 0
		}
		scale, rest = g.fit(rest[:size], radius, scale), rest[size:]
	}
	return scale, g.Value(z) - scale*vec.Dot(pull, z)
}

// fit lowers scale until ‖soft(scale·pull, L1)‖ ≤ radius. The left side is convex
// in scale, so Newton's method descends to the root.
func (g *groups) fit(pull []float64, radius, scale float64) float64 {
	excess := g.scratch[:len(pull)]
	for {
		vec.Scale(excess, scale, pull)
		vec.SoftThreshold(excess, excess, g.L1)
		norm := vec.Norm2(excess)
		if norm <= radius {
			return scale
		}
		next := (g.L1*vec.Norm1(excess) + radius*norm) / vec.Dot(excess, pull)
		if !(next < scale) {
			return scale
		}
		scale = next
	}
}
