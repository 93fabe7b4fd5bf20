package multistep

import (
	"fmt"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// Dykstra is the map that finds the point of an intersection of convex sets nearest
// to the x⁰ given to Solve. Each set i has a correction pᵢ, the part that its last
// projection removed, and gets it back before the next. For i = 1 to m in turn:
//
//	u = x⁰ − Σⱼ≠ᵢ pⱼ    yᵢ = projᵢ(u)    pᵢ = u − yᵢ
//
// The usual form carries y from sweep to sweep, and relies on y + Σpᵢ staying at x⁰,
// which the rounding in a mix would spoil for good. This one starts each sweep from
// x⁰ and the corrections, so whatever a scheme does to them, a sweep whose yᵢ all
// agree has found the nearest point. The answer is yₘ, which lies in the last set.
//
// The yᵢ carry the rounding error of x⁰, so one that is more than about Tol/ε times
// as long as the answer tends to end in [ErrStalled], unless the answer is 0.
// Solve returns [ErrInfeasible] on the same evidence as [AlternatingProjections].
// It serves one Solver at a time.
type Dykstra[T vec.Float] struct {
	cycle      cycle[T]
	origin     []T
	originNorm float64
}

// NewDykstra returns the map for one or more convex sets of points of length dim.
// Their fields may change between solves. It refuses a penalty, a loss, an
// [ops.Sphere] and an [ops.FiniteSet].
func NewDykstra[T vec.Float](dim int, sets ...ops.Operator[T]) (*Dykstra[T], error) {
	c, err := newCycle(dim, sets)
	if err != nil {
		return nil, err
	}
	for i, set := range sets {
		if anyPart(set, isSphereOrFinite[T]) {
			return nil, fmt.Errorf("multistep: set %d of %d, a %T, is not convex, so Dykstra's method need not find the nearest point: NewAlternatingProjections looks for any common point", i+1, len(sets), set)
		}
	}
	return &Dykstra[T]{cycle: c, origin: make([]T, dim)}, nil
}

// Dim implements [Map].
func (m *Dykstra[T]) Dim() int { return m.cycle.dim() }

// Start implements [Starter]: it validates the sets, and takes x as the point to project.
func (m *Dykstra[T]) Start(x []T) error {
	floats.Copy(m.origin, x)
	m.originNorm = float64(vec.Norm2(x))
	return m.cycle.start()
}

// IterateDim implements [Lifter]. An iterate is yₘ followed by p₂ to pₘ; a sweep
// finds p₁ before it needs it.
func (m *Dykstra[T]) IterateDim() int { return len(m.cycle.sets) * m.Dim() }

// Lift implements [Lifter].
func (m *Dykstra[T]) Lift(iterate, x []T) {
	floats.Copy(iterate[:len(x)], x)
	floats.Clear(iterate[len(x):])
}

// Answer implements [Lifter].
func (m *Dykstra[T]) Answer(x, iterate []T) { floats.Copy(x, iterate[:len(x)]) }

// Apply implements [Map].
func (m *Dykstra[T]) Apply(dst, mixed []T) {
	sets := m.cycle.sets
	before, after := linalg.View(mixed, len(sets), m.Dim()), linalg.View(dst, len(sets), m.Dim())
	u := after.Row(0) // free until yₘ is known
	floats.Copy(u, m.origin)
	for i := 1; i < len(sets); i++ {
		vec.Axpy(u, -1, before.Row(i), u)
	}

	var y []T
	for i, set := range sets {
		if i > 0 {
			u = after.Row(i)
			vec.Axpy(u, 1, before.Row(i), y)
		}
		if y = after.Row(0); i < len(sets)-1 {
			y = m.cycle.visits.Row(i)
		}
		set.Prox(y, u, 1)
		if i > 0 {
			vec.Axpy(u, -1, y, u)
		}
	}
}

// Judge implements [Judge]. It asks that the yᵢ agree, to the tolerance at the size
// of the answer. The answer's standing still is no sign: it can, for many steps,
// while the corrections are on the move.
func (m *Dykstra[T]) Judge(iterate []T, p Progress) (done bool, err error) {
	y := iterate[:m.Dim()]
	gap, norm := m.cycle.gap(y), float64(vec.Norm2(y))
	if gap <= p.thresholdAt(norm) {
		return !p.strict || m.cycle.closing(gap, norm), nil
	}
	// An answer of 0 never meets a relative tolerance, and is known only to the rounding
	// of x⁰. That is no proof by itself, as x⁰ may just be far from the sets.
	if noise := roundingFloor * float64(floats.Epsilon[T]()) * m.originNorm; max(gap, norm) <= noise && m.cycle.onRaysFromZero(y) {
		return true, nil
	}
	return false, nil
}
