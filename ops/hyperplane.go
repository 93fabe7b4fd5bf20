package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// Hyperplane is the set
//
//	⟨normal, x⟩ = Offset
//
// Make one with [NewHyperplane]. Goroutines may share it.
type Hyperplane[T vec.Float] struct {
	Offset T
	plane  plane[T]
}

// NewHyperplane copies the normal, which may have any norm but 0.
func NewHyperplane[T vec.Float](normal []T, offset T) (*Hyperplane[T], error) {
	p, err := newPlane(normal)
	if err != nil {
		return nil, err
	}
	return validated(&Hyperplane[T]{Offset: offset, plane: p}, len(normal))
}

// Prox moves x along the normal onto the plane.
func (s *Hyperplane[T]) Prox(dst, x []T, _ T) {
	s.plane.project(dst, x, s.plane.level(s.Offset), false)
}

// Value returns 0 on the plane and +Inf off it. The rounding tolerance of the
// distance is relative to ‖x‖₂.
func (s *Hyperplane[T]) Value(x []T) T {
	return indicator(floats.Abs(s.plane.excess(x, s.plane.level(s.Offset))), tolerance(len(x), vec.Norm2(x)))
}

// Validate requires a finite Offset, and that dim be the normal's.
func (s *Hyperplane[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Hyperplane")
	}
	return s.plane.validate("Hyperplane.Offset", s.Offset, dim)
}
