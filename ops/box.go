package ops

import (
	"fmt"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// Box is the set
//
//	Lower ≤ x[i] ≤ Upper
//
// Lower may be −Inf and Upper +Inf. Goroutines may share one.
type Box[T vec.Float] struct{ Lower, Upper T }

// Prox clamps each entry.
func (s *Box[T]) Prox(dst, x []T, _ T) { vec.Clamp(dst, x, s.Lower, s.Upper) }

// Value returns 0 inside the box and +Inf outside. The test is exact.
func (s *Box[T]) Value(x []T) T { return boxValue(x, s.Lower, s.Upper) }

// Validate requires that a finite number lie from Lower to Upper.
func (s *Box[T]) Validate(int) error {
	if s == nil {
		return nilError("Box")
	}
	if !isInterval(s.Lower, s.Upper) {
		return intervalError("Box.Lower", "Box.Upper", s.Lower, s.Upper)
	}
	return nil
}

func boxValue[T vec.Float](x []T, lower, upper T) T {
	for _, v := range x {
		if !(lower <= v && v <= upper) {
			return outside(x)
		}
	}
	return 0
}

func isInterval[T vec.Float](lower, upper T) bool {
	return lower <= upper && lower <= floats.Largest[T]() && upper >= -floats.Largest[T]()
}

func intervalError[T vec.Float](lowerName, upperName string, lower, upper T) error {
	if lower > upper {
		return fmt.Errorf("ops: %s is %v, and must not exceed %s, which is %v", lowerName, lower, upperName, upper)
	}
	return fmt.Errorf("ops: %s is %v and %s is %v: %w", lowerName, lower, upperName, upper, fault.ErrNotFinite)
}
