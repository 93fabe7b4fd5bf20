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
	scratch   []float64
	shortlist *shortlist
	starts    []int
	part      *groups // the working set
}

// leastNewGroups may join the working set in any round.
const leastNewGroups = 6

func newGroups(cols int, scratch []float64, list *shortlist) groups {
	part := &groups{SparseGroup: ops.SparseGroup[float64]{Sizes: make([]int, 0, cols), Weights: make([]float64, 0, cols)}}
	return groups{scratch: scratch, shortlist: list, starts: make([]int, cols), part: part}
}

func (g *groups) prox(dst, z []float64, step float64) { g.Prox(dst, z, step) }
func (g *groups) least() float64                      { return 0 }

// value is Value, but quick to pass over the groups that are 0, as most are.
func (g *groups) value(z []float64) float64 {
	total := g.L1 * vec.Norm1(z)
	for i, size := range g.Sizes {
		if !isZero(z[:size]) {
			total += g.Group * g.Weights[i] * vec.Norm2(z[:size])
		}
		z = z[size:]
	}
	return total
}

func (g *groups) fenchelGap(z, pull []float64) (scale, gap float64) {
	scale, rest := 1.0, pull
	for i, size := range g.Sizes {
		radius := g.Group * g.Weights[i]
		if radius == 0 && g.L1 == 0 {
			return 1, math.Inf(1) // no scale brings a free group's pull to 0
		}
		scale, rest = g.fit(rest[:size], radius, scale), rest[size:]
	}
	return scale, g.value(z) - scale*vec.Dot(pull, z)
}

// excess returns soft(scale·pull, L1). A group stays at 0 while the norm of that
// is within its radius.
func (g *groups) excess(pull []float64, scale float64) []float64 {
	excess := g.scratch[:len(pull)]
	for i, v := range pull {
		excess[i] = soft(scale*v, g.L1)
	}
	return excess
}

// fit lowers scale until the excess is within the radius. Its norm is convex in
// scale, so Newton's method descends to the root.
func (g *groups) fit(pull []float64, radius, scale float64) float64 {
	for {
		excess := g.excess(pull, scale)
		norm := vec.Norm2(excess)
		if norm <= radius {
			return scale
		}
		vec.Scale(excess, 1/norm, excess)
		next := (g.L1*vec.Norm1(excess) + radius) / vec.Dot(excess, pull)
		if !(next < scale) {
			return scale
		}
		scale = next
	}
}

// focus chooses the groups that are not 0, and the worst violators among the rest.
func (g *groups) focus(columns []int, z, pull []float64) (chosen []int, part operator, partial bool) {
	p := g.part
	p.L1, p.Group, p.Sizes, p.Weights = g.L1, g.Group, p.Sizes[:0], p.Weights[:0]
	choose := func(i int) {
		columns = appendRange(columns, g.starts[i], g.starts[i]+g.Sizes[i])
		p.Sizes, p.Weights = append(p.Sizes, g.Sizes[i]), append(p.Weights, g.Weights[i])
	}
	start := 0
	for i, size := range g.Sizes {
		if g.starts[i] = start; !isZero(z[start:][:size]) {
			choose(i)
		}
		start += size
	}
	g.shortlist.open(max(leastNewGroups, len(p.Sizes)))
	for i, size := range g.Sizes {
		strength := vec.Norm2(g.excess(pull[g.starts[i]:][:size], 1)) - g.Group*g.Weights[i]
		if strength > max(0, g.shortlist.bar) && isZero(z[g.starts[i]:][:size]) {
			g.shortlist.offer(candidate{i, strength})
		}
	}
	g.shortlist.trim()
	for _, c := range g.shortlist.best {
		choose(c.index)
	}
	return columns, p, g.shortlist.overflowed()
}
