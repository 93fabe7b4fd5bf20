package multistep

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// DouglasRachford is the map that minimises g + h, neither of which need be smooth:
//
//	u = prox_αg(z̃)    v = prox_αh(2u − z̃)    z⁺ = z̃ + v − u
//
// The iterate is z, which starts at x, and the answer is prox_αg(z). So the answer
// has exactly the structure that g gives, such as zeros or bounds, and lies within
// the tolerance of a point that h gave.
//
// For convex g and h the plain iteration converges for every step α, if a solution
// exists. It spirals in: [Momentum] is then often slower than BDF(1), and BDF above
// order 2 can keep the spiral from closing. Solve returns [ErrInfeasible] if no
// point suits both g and h, on the same evidence as [AlternatingProjections], and
// [ErrUnbounded] if their sum has no minimum.
//
// It serves one Solver at a time.
type DouglasRachford[T vec.Float] struct {
	g, h ops.Operator[T]
	step T
	u, v []T // of the latest Apply

	// scale is how far the two proxes move 0: a length that belongs to the problem,
	// whatever the start. If it is 0, then 0 minimises both g and h.
	scale float64

	// The run has ended at an answer that the prox of z gives only up to rounding.
	known  bool
	answer []T
}

// NewDouglasRachford returns the map for two functions of dim variables and a step
// α above 0. Their fields may change between solves.
func NewDouglasRachford[T vec.Float](dim int, g, h ops.Operator[T], step T) (*DouglasRachford[T], error) {
	if err := cmp.Or(checkSize(dim, 1), checkOperators(dim, g, h)); err != nil {
		return nil, err
	}
	if err := cmp.Or(checkProximalStep(dim, g, step), checkProximalStep(dim, h, step)); err != nil {
		return nil, err
	}
	return &DouglasRachford[T]{g: g, h: h, step: step, u: make([]T, dim), v: make([]T, dim), answer: make([]T, dim)}, nil
}

// Dim implements [Map].
func (m *DouglasRachford[T]) Dim() int { return len(m.u) }

// Start implements [Starter]: it validates g and h.
func (m *DouglasRachford[T]) Start([]T) error {
	if err := checkOperators(m.Dim(), m.g, m.h); err != nil {
		return err
	}
	floats.Clear(m.v)
	m.g.Prox(m.u, m.v, m.step)
	m.h.Prox(m.v, m.v, m.step)
	m.scale, m.known = float64(max(vec.Norm2(m.u), vec.Norm2(m.v))), false
	return nil
}

// IterateDim implements [Lifter].
func (m *DouglasRachford[T]) IterateDim() int { return m.Dim() }

// Lift implements [Lifter].
func (m *DouglasRachford[T]) Lift(iterate, x []T) { floats.Copy(iterate, x) }

// Answer implements [Lifter].
func (m *DouglasRachford[T]) Answer(x, iterate []T) {
	if m.known {
		floats.Copy(x, m.answer)
	} else {
		m.g.Prox(x, iterate, m.step)
	}
}

// Apply implements [Map].
func (m *DouglasRachford[T]) Apply(dst, mixed []T) {
	m.g.Prox(m.u, mixed, m.step)
	vec.Axpy(dst, -1, mixed, m.u)
	vec.Axpy(dst, 1, m.u, dst)
	m.h.Prox(m.v, dst, m.step)
	vec.Axpy(dst, -1, m.u, m.v)
	vec.Axpy(dst, 1, mixed, dst)
}

// Judge implements [Judge]. It measures u − v against u, since z can be far longer
// than the answer, and grows without bound if there is none.
func (m *DouglasRachford[T]) Judge(z []T, p Progress) (done bool, err error) {
	gap, norm := float64(vec.Distance(m.u, m.v)), float64(vec.Norm2(m.u))
	if gap <= p.thresholdAt(norm) {
		return true, nil
	}
	// An answer of 0 never meets a relative tolerance, and is known only to the rounding
	// of z. That is no proof by itself, as z may be long from a far start, or adrift.
	noise := 16 * float64(floats.Epsilon[T]()) * float64(vec.Norm2(z))
	if max(gap, norm) > noise {
		return false, nil
	}
	floats.Clear(m.answer)
	m.known = m.scale == 0
	return m.known || gap <= p.thresholdAt(m.scale), nil
}
