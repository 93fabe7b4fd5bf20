package ops

import "github.com/proxstep/proxstep/vec"

// HalfSpace is the set
//
//	⟨normal, x⟩ ≤ Offset
//
// Make one with [NewHalfSpace]. Goroutines may share it.
type HalfSpace[T vec.Float] struct {
	Offset T
	plane  plane[T]
}

// NewHalfSpace copies the normal, which may have any norm but 0.
func NewHalfSpace[T vec.Float](normal []T, offset T) (*HalfSpace[T], error) {
	p, err := newPlane(normal)
	if err != nil {
		return nil, err
	}
	return validated(&HalfSpace[T]{Offset: offset, plane: p}, len(normal))
}

// Prox moves a point outside onto the boundary, and returns a point inside bit
// for bit.
func (s *HalfSpace[T]) Prox(dst, x []T, _ T) { s.plane.project(dst, x, s.plane.level(s.Offset), true) }

// Value returns 0 inside the set and +Inf outside. The rounding tolerance of the
// distance is relative to ‖x‖₂.
func (s *HalfSpace[T]) Value(x []T) T {
	return indicator(s.plane.excess(x, s.plane.level(s.Offset)), tolerance(len(x), vec.Norm2(x)))
}

// Validate requires a finite Offset, and that dim be the normal's.
func (s *HalfSpace[T]) Validate(dim int) error {
	if s == nil {
		return nilError("HalfSpace")
	}
	return s.plane.validate("HalfSpace.Offset", s.Offset, dim)
}
