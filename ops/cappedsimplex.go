package ops

import (
	"cmp"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/vec"
)

// CappedSimplex is the set
//
//	Lower[i] ≤ x[i] ≤ Upper[i] and Σ x[i] = Sum
//
// A nil Lower means 0 for every entry, and a nil Upper no cap. A lower bound may be
// −Inf and an upper one +Inf. Goroutines may share one.
type CappedSimplex[T vec.Float] struct {
	Lower, Upper []T
	Sum          T
}

func (s *CappedSimplex[T]) boxPlane() boxPlane[T] {
	return boxPlane[T]{lower: s.Lower, upper: s.Upper, toUnit: 1, offset: float64(s.Sum)}
}

// Prox projects exactly, with no sort. The time is linear in len(x) whatever x holds.
func (s *CappedSimplex[T]) Prox(dst, x []T, _ T) {
	p := s.boxPlane()
	requirePair(dst, x)
	if p.requireFit(x); !spreadsNaN(dst, x) {
		p.project(dst, x)
	}
}

// Value returns 0 in the set and +Inf outside. The test of the bounds is exact, and
// the rounding tolerance of the total is relative to ‖x‖₁.
func (s *CappedSimplex[T]) Value(x []T) T {
	p := s.boxPlane()
	p.requireFit(x)
	b := p.balanceAt(x, 0)
	return p.boxValue(x) + T(indicator(math.Abs(b.excess), b.allowed))
}

// Validate requires bounds that are nil or of length dim, and a finite Sum that they
// allow. Bounds that miss it by a rounding, as ten caps of 0.1 miss 1, do.
func (s *CappedSimplex[T]) Validate(dim int) error {
	if s == nil {
		return nilError("CappedSimplex")
	}
	p := s.boxPlane()
	if err := cmp.Or(checkFinite("CappedSimplex.Sum", s.Sum), p.checkBounds("CappedSimplex", dim)); err != nil {
		return err
	}
	if least, enough := p.reach(dim, 1); !enough {
		return fmt.Errorf("ops: CappedSimplex.Sum is %v, and must be at least %v, the sum of Lower", s.Sum, T(least))
	}
	if most, enough := p.reach(dim, -1); !enough {
		return fmt.Errorf("ops: CappedSimplex.Sum is %v, and must be at most %v, the sum of Upper", s.Sum, T(most))
	}
	return nil
}
