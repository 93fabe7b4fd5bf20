package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/vec"
)

// Scaled is a positive multiple of an operator:
//
//	Factor·Op(x)
//
// Goroutines may share one if they may share Op.
type Scaled[T vec.Float] struct {
	Factor T
	Op     Operator[T]
}

// Prox is that of Op with the step multiplied by Factor.
func (s *Scaled[T]) Prox(dst, x []T, step T) { s.Op.Prox(dst, x, cappedProduct(step, s.Factor)) }

// Value returns Factor times the value of Op.
func (s *Scaled[T]) Value(x []T) T { return s.Factor * s.Op.Value(x) }

// Validate requires a finite Factor > 0 and a valid Op.
func (s *Scaled[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Scaled")
	}
	return cmp.Or(checkPositive("Scaled.Factor", s.Factor), checkMember("Scaled.Op", s.Op, dim))
}
