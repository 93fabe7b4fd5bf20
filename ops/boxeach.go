package ops

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/vec"
)

// BoxEach is the set
//
//	Lower[i] ≤ x[i] ≤ Upper[i]
//
// A lower bound may be −Inf and an upper one +Inf. Goroutines may share one.
type BoxEach[T vec.Float] struct{ Lower, Upper []T }

// Prox clamps each entry.
func (s *BoxEach[T]) Prox(dst, x []T, _ T) { vec.ClampEach(dst, x, s.Lower, s.Upper) }

// Value returns 0 inside the box and +Inf outside. The test is exact.
func (s *BoxEach[T]) Value(x []T) T {
	requireLen(x, len(s.Lower))
	for i, v := range x {
		if !(s.Lower[i] <= v && v <= s.Upper[i]) {
			return outside(x)
		}
	}
	return 0
}

// Validate requires dim pairs of bounds, each of which admits a finite number.
func (s *BoxEach[T]) Validate(dim int) error {
	if s == nil {
		return nilError("BoxEach")
	}
	if err := cmp.Or(checkLength("BoxEach.Lower", len(s.Lower), dim), checkLength("BoxEach.Upper", len(s.Upper), dim)); err != nil {
		return err
	}
	for i, lower := range s.Lower {
		if !isInterval(lower, s.Upper[i]) {
			return intervalError(fmt.Sprintf("BoxEach.Lower[%d]", i), fmt.Sprintf("BoxEach.Upper[%d]", i), lower, s.Upper[i])
		}
	}
	return nil
}
