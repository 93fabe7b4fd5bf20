package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// Simplex is the set
//
//	x[i] ≥ 0 and Σ x[i] = Sum
//
// Goroutines may share one.
type Simplex[T vec.Float] struct{ Sum T }

// Prox projects exactly, in a few passes over x and with no sort.
func (s *Simplex[T]) Prox(dst, x []T, _ T) { vec.ProjectSimplex(dst, x, s.Sum) }

// Value returns 0 on the simplex and +Inf off it. The test of the signs is
// exact, and the rounding tolerance of the total is relative to Sum.
func (s *Simplex[T]) Value(x []T) T {
	return boxValue(x, 0, floats.Inf[T]()) + indicator(floats.Abs(vec.Norm1(x)-s.Sum), tolerance(len(x), s.Sum))
}

// Validate requires a finite Sum ≥ 0, and an entry to hold it.
func (s *Simplex[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Simplex")
	}
	return cmp.Or(
		checkNotNegative("Simplex.Sum", s.Sum),
		checkParameter("Simplex.Sum", s.Sum, dim > 0 || s.Sum == 0, "0 when x has no entries"),
	)
}
