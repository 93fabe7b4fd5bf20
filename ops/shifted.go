package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/traits"
	"github.com/proxstep/proxstep/vec"
)

// wrapper shows package multistep the operator that another is made from.
type wrapper[T vec.Float] = traits.Wrapper[T]

// Shifted is an operator moved so that its origin lies at a given centre:
//
//	op(x − center)
//
// Make one with [NewShifted]. It serves one goroutine at a time.
type Shifted[T vec.Float] struct {
	wrapper[T]
	op              Operator[T]
	center          []T
	offset, nearest []T // scratch for Value
}

// NewShifted keeps op and center without copying them, so either may be changed
// between solves.
func NewShifted[T vec.Float](op Operator[T], center []T) (*Shifted[T], error) {
	n := len(center)
	return validated(&Shifted[T]{wrapper: traits.Wrap[T](op), op: op, center: center, offset: make([]T, n), nearest: make([]T, n)}, n)
}

// Prox sets dst = center + prox(x − center).
func (s *Shifted[T]) Prox(dst, x []T, step T) {
	vec.Axpy(dst, -1, s.center, x)
	s.op.Prox(dst, dst, step)
	vec.Axpy(dst, 1, s.center, dst)
}

// Value returns op(x − center). Adding and subtracting the centre rounds, which
// can carry a projected point out of op's set. So the set is widened by the
// rounding tolerance, relative to ‖x‖₂ + ‖center‖₂.
func (s *Shifted[T]) Value(x []T) T {
	vec.Axpy(s.offset, -1, s.center, x)
	value := s.op.Value(s.offset)
	if value > floats.Largest[T]() {
		s.op.Prox(s.nearest, s.offset, 0)
		if vec.Distance(s.nearest, s.offset) <= tolerance(len(x), vec.Norm2(x)+vec.Norm2(s.center)) {
			return s.op.Value(s.nearest)
		}
	}
	return value
}

// Validate requires a valid op, and a finite centre of length dim.
func (s *Shifted[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Shifted")
	}
	return cmp.Or(checkVector("the center of Shifted", s.center, dim), checkMember("the op of Shifted", s.op, dim))
}
