package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// Subspace is the set of all combinations of some vectors:
//
//	{ C·w : any w }
//
// A projection costs 4·n·min(rank, n − rank) operations, since it goes through
// the orthogonal complement when that is smaller.
//
// Goroutines may share one. Calls of Value, and of Prox in place or on a point
// much longer than its projection, then take turns.
type Subspace[T vec.Float] struct {
	flat flat[T]
	rank int
}

// NewSubspace returns the column space of span, which it does not keep. The
// columns may be dependent, or zero, and their lengths do not matter: a column
// adds a dimension unless it lies within rounding error of the others' span.
func NewSubspace[T vec.Float](span vec.Matrix[T]) (*Subspace[T], error) {
	if err := cmp.Or(checkDense("span", span), checkCapacity(span.Rows), checkCapacity(span.Cols)); err != nil {
		return nil, err
	}
	qr := linalg.NewColumnQR(span)
	s := &Subspace[T]{rank: qr.Rank()}
	if s.rank <= span.Rows-s.rank {
		s.flat.init(qr.Span(), false)
	} else {
		s.flat.init(qr.Complement(), true)
	}
	return s, nil
}

// Rank returns the dimension of the subspace.
func (s *Subspace[T]) Rank() int { return s.rank }

// Prox sets dst to the orthogonal projection of x.
func (s *Subspace[T]) Prox(dst, x []T, _ T) { s.flat.prox(dst, x) }

// Value returns 0 in the subspace and +Inf outside. The rounding tolerance of the
// distance is relative to 4·‖x‖₂.
func (s *Subspace[T]) Value(x []T) T { return s.flat.value(x) }

// Validate checks that dim is the length of the spanning columns.
func (s *Subspace[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Subspace")
	}
	return checkLength("x", dim, s.flat.basis.Cols)
}
