package multistep

import (
	"math"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// AlternatingProjections is the map that projects onto each of its sets in turn:
//
//	𝓕(x̃) = projₘ(… proj₂(proj₁(x̃)))
//
// If every set is a subspace or an affine set, the limit is the point of their
// intersection nearest to the start, under any scheme. For other convex sets it
// is only some point of the intersection; [Dykstra] finds the nearest. The answer
// always lies in the last set.
//
// Solve returns [ErrInfeasible] if the iteration comes to rest, up to rounding, at
// a point that proves the sets have nothing in common within 100 times its own
// norm. Sets too close for rounding to tell end in [ErrStalled]. For sets that are
// not convex, either means only that this start led nowhere.
//
// It serves one Solver at a time.
type AlternatingProjections[T vec.Float] struct{ cycle cycle[T] }

// NewAlternatingProjections returns the map for one or more sets of points of
// length dim. Their fields may change between solves. It refuses a penalty or a loss.
func NewAlternatingProjections[T vec.Float](dim int, sets ...ops.Operator[T]) (*AlternatingProjections[T], error) {
	c, err := newCycle(dim, sets)
	if err != nil {
		return nil, err
	}
	return &AlternatingProjections[T]{cycle: c}, nil
}

// Dim implements [Map].
func (m *AlternatingProjections[T]) Dim() int { return m.cycle.dim() }

// Start implements [Starter]: it validates the sets.
func (m *AlternatingProjections[T]) Start([]T) error { return m.cycle.start() }

// Apply implements [Map].
func (m *AlternatingProjections[T]) Apply(dst, mixed []T) { m.cycle.project(dst, mixed) }

// Judge implements [Judge]. A small residual says that the iteration has slowed,
// not that it has arrived. So x must also be within the tolerance of every set,
// or at least leave room for a common point within √Tol·‖x‖.
func (m *AlternatingProjections[T]) Judge(x []T, p Progress) (done bool, err error) {
	if !p.Met() && !p.Stalled {
		return false, nil
	}
	gap, norm := m.cycle.gap(x), float64(vec.Norm2(x))
	if (gap > p.Threshold || p.strict && !negligibleGap[T](gap, norm)) && m.cycle.disjoint(x, gap, p.Residual) {
		return false, ErrInfeasible
	}
	near := gap <= p.Threshold || m.cycle.exclusionRadius(gap, p.Residual) <= math.Sqrt(p.Threshold)*math.Sqrt(norm)
	return near && p.Met() && (!p.strict || m.cycle.closing(gap, norm)), nil
}
