package multistep

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/traits"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A cycle visits some sets in turn, and tells from the way it went whether
// they meet.
type cycle[T vec.Float] struct {
	sets []ops.Operator[T]
	// visits has a row for each set but the last: where the latest round landed.
	visits vec.Matrix[T]
	probe  vec.Matrix[T] // scratch

	firstGap float64 // of the first round that met the tolerance; 0 before
}

const (
	probeRows = 3
	// Sets miss each other if a step within this many roundings rules out a common point within
	// this many times the norm of x.
	restRoundings, farAway = 32, 100
)

func newCycle[T vec.Float](dim int, sets []ops.Operator[T]) (cycle[T], error) {
	if len(sets) == 0 {
		return cycle[T]{}, errors.New("multistep: no sets were given")
	}
	if err := checkSize(dim, max(len(sets), probeRows)); err != nil {
		return cycle[T]{}, err
	}
	if err := checkOperators(dim, sets...); err != nil {
		return cycle[T]{}, err
	}
	c := cycleThrough(dim, sets)
	for i, set := range sets {
		if traits.IsPenalty[T](set, c.probe) {
			return cycle[T]{}, fmt.Errorf("multistep: operator %d of %d, a %T, is a penalty or a loss and not a set: minimise it with NewDouglasRachford or NewProxGradient", i+1, len(sets), set)
		}
	}
	return c, nil
}

func cycleThrough[T vec.Float](dim int, sets []ops.Operator[T]) cycle[T] {
	return cycle[T]{sets: slices.Clone(sets), visits: linalg.NewMatrix[T](len(sets)-1, dim), probe: linalg.NewMatrix[T](probeRows, dim)}
}

func (c *cycle[T]) dim() int { return c.visits.Cols }

func (c *cycle[T]) start() error {
	c.firstGap = 0
	return checkOperators(c.dim(), c.sets...)
}

// closing follows a round whose gap is within the tolerance at a point of the given
// norm. Far from 0 that is true of sets that miss each other too, so it reports whether
// the gap has gone on to halve, or is negligible.
func (c *cycle[T]) closing(gap, norm float64) bool {
	c.firstGap = cmp.Or(c.firstGap, gap)
	return 2*gap <= c.firstGap || negligibleGap[T](gap, norm)
}

// negligibleGap reports whether sets that were meant to meet could be that far apart by
// the rounding of their data. A float64 has digits to spare for data that were computed.
func negligibleGap[T vec.Float](gap, norm float64) bool {
	return gap <= float64(floats.Choose[T](8, 4096)*floats.Epsilon[T]())*norm
}

// project sets dst to x projected onto each set in turn.
func (c *cycle[T]) project(dst, x []T) {
	for i, set := range c.sets[:c.visits.Rows] {
		set.Prox(c.visits.Row(i), x, 1)
		x = c.visits.Row(i)
	}
	c.sets[c.visits.Rows].Prox(dst, x, 1)
}

// visit returns where the latest round, which ended at end, landed in set i.
func (c *cycle[T]) visit(i int, end []T) []T {
	if i == c.visits.Rows {
		return end
	}
	return c.visits.Row(i)
}

// onRaysFromZero reports whether each set holds both 0 and twice the point visited.
// Whatever the projections removed is then normal to their sets at 0 too.
func (c *cycle[T]) onRaysFromZero(end []T) bool {
	zero, twice := c.probe.Row(0), c.probe.Row(1)
	floats.Clear(zero)
	for i, set := range c.sets {
		vec.Scale(twice, 2, c.visit(i, end))
		if set.Value(zero) != 0 || set.Value(twice) != 0 {
			return false
		}
	}
	return true
}

// gap bounds the distance to every set from end, where the latest round ended.
func (c *cycle[T]) gap(end []T) float64 {
	var gap T
	for i := range c.visits.Rows {
		gap = max(gap, vec.Distance(c.visits.Row(i), end))
	}
	return float64(gap)
}

// exclusionRadius returns a radius, around the start of a round, within which convex
// sets have no common point. The round had the given gap, and ended at the
// distance residual from its start.
//
// A projection that moves a point by d brings its squared distance from any
// common point down by at least d², and the moves of a round of m sets add up to
// about twice the gap. For the squared distance to fall by that 4·gap²/m while the
// point moves only by residual, the common point must be this far away. Between
// two lines at a small angle the bound is the distance to their crossing.
func (c *cycle[T]) exclusionRadius(gap, residual float64) float64 {
	return 2 / float64(len(c.sets)) * gap * (gap / residual)
}

// disjoint reports whether the latest round, which ended at end, shows that the sets
// do not meet. A small residual alone does not, as sets that meet at a small angle
// have one too. The round must return to its start up to rounding, and rule out a
// region far larger than the one it visited.
func (c *cycle[T]) disjoint(end []T, gap, residual float64) bool {
	scale := float64(vec.Norm2(end)) + gap
	rounding := float64(floats.Epsilon[T]())*scale + float64(floats.SmallestNormal[T]())
	if !(residual <= restRoundings*rounding) {
		return false
	}
	return c.exclusionRadius(gap, residual+rounding) > farAway*scale ||
		c.probedExclusionRadius(end, gap, scale, rounding) > farAway*scale
}

// probedExclusionRadius is exclusionRadius for a round at rest whose moves are too short for
// rounding to leave them a direction. It lengthens each to about scale and projects
// again. That gives for each set a point p and a normal n with ⟨n, z − p⟩ ≤ 0 for
// every z in it, so a common z has ‖Σn‖·‖z − end‖ ≥ Σ⟨n, end − p⟩.
func (c *cycle[T]) probedExclusionRadius(end []T, gap, scale, rounding float64) float64 {
	normal, point, total := c.probe.Row(0), c.probe.Row(1), c.probe.Row(2)
	floats.Clear(total)
	from, depth := end, 0.0
	for i, set := range c.sets {
		visit := c.visit(i, end)
		vec.Axpy(normal, -1, visit, from)
		vec.Axpy(normal, T(scale/gap), normal, visit)
		set.Prox(point, normal, 1)
		vec.Axpy(normal, -1, point, normal)
		vec.Scale(normal, T(1/scale), normal) // or the product could leave the range of T
		vec.Axpy(total, 1, normal, total)
		vec.Axpy(point, -1, point, end)
		from, depth = visit, depth+float64(vec.Dot(normal, point))
	}
	return depth / (float64(vec.Norm2(total)) + float64(len(c.sets))*rounding/scale)
}
