package ops

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// BoxHalfSpace is a box cut by a half-space, such as bounds and a budget:
//
//	Lower[i] ≤ x[i] ≤ Upper[i] and ⟨Normal, x⟩ ≤ Offset
//
// A nil Lower or Upper means no bound. A lower bound may be −Inf and an upper one
// +Inf. Goroutines may share one.
type BoxHalfSpace[T vec.Float] struct {
	Lower, Upper, Normal []T
	Offset               T
}

func (s *BoxHalfSpace[T]) boxPlane() boxPlane[T] {
	toUnit := 1 / linalg.UnitFor(float64(vec.NormInf(s.Normal)))
	return boxPlane[T]{
		lower: s.Lower, upper: s.Upper, floor: -floats.Inf[T](),
		normal: s.Normal, toUnit: toUnit, offset: toUnit * float64(s.Offset),
	}
}

// Prox projects exactly, with no sort, and returns a point inside bit for bit. The
// time is linear in len(x) whatever x holds.
func (s *BoxHalfSpace[T]) Prox(dst, x []T, _ T) {
	p := s.boxPlane()
	requirePair(dst, x)
	switch p.requireFit(x); {
	case spreadsNaN(dst, x):
	case p.balanceAt(x, 0).excess <= 0:
		p.clamp(dst, x)
	default:
		p.project(dst, x)
	}
}

// Value returns 0 in the set and +Inf outside. The test of the bounds is exact, and
// the rounding tolerance of the half-space is relative to Σ |Normal[i]·x[i]|.
func (s *BoxHalfSpace[T]) Value(x []T) T {
	p := s.boxPlane()
	p.requireFit(x)
	b := p.balanceAt(x, 0)
	return p.boxValue(x) + T(indicator(b.excess, b.allowed))
}

// Validate requires a finite Normal of length dim, bounds that are nil or as long, and
// a finite Offset that leaves some of the box.
func (s *BoxHalfSpace[T]) Validate(dim int) error {
	if s == nil {
		return nilError("BoxHalfSpace")
	}
	p := s.boxPlane()
	if err := cmp.Or(
		checkVector("BoxHalfSpace.Normal", s.Normal, dim),
		checkParameter("BoxHalfSpace.Offset", s.Offset, floats.Finite(T(p.offset)), "small enough to divide by the largest entry of Normal"),
		p.checkBounds("BoxHalfSpace", dim),
	); err != nil {
		return err
	}
	if least, enough := p.reach(dim, 1); !enough {
		return fmt.Errorf("ops: BoxHalfSpace.Offset is %v, and must be at least %v, the least ⟨Normal, x⟩ within the bounds", s.Offset, T(least/p.toUnit))
	}
	return nil
}
