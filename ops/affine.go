package ops

import (
	"cmp"
	"errors"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// Affine is the set of solutions of a linear system:
//
//	{ x : A·x = b }
//
// A projection costs 4·n·min(rank, n − rank) operations. Goroutines may share
// one, on the same terms as a [Subspace].
type Affine[T vec.Float] struct {
	flat flat[T]
	qr   *linalg.QR[T]
	rows int
}

// NewAffine returns the solutions of A·x = b, and keeps neither a nor b.
// Equations may repeat or follow from others, but it is an error if they
// contradict each other by more than rounding.
func NewAffine[T vec.Float](a vec.Matrix[T], b []T) (*Affine[T], error) {
	if err := cmp.Or(checkDense("A", a), checkVector("b", b, a.Rows), checkCapacity(a.Cols)); err != nil {
		return nil, err
	}
	qr := linalg.NewRowQR(a)
	s := &Affine[T]{qr: qr, rows: a.Rows}
	if qr.Rank() < a.Cols-qr.Rank() {
		s.flat.init(qr.Span(), true)
	} else {
		s.flat.init(qr.Complement(), false)
	}
	if err := s.SetRightHandSide(b); err != nil {
		return nil, err
	}
	return s, nil
}

// SetRightHandSide changes b, which it does not keep. It does not factorise A again, and
// costs about as much as two products with A. After an error the set is as it was.
// Nothing else may use the set meanwhile.
func (s *Affine[T]) SetRightHandSide(b []T) error {
	if s == nil || s.qr == nil {
		return errors.New("ops: an Affine must come from NewAffine")
	}
	if err := checkVector("b", b, s.rows); err != nil {
		return err
	}
	origin := s.flat.scratch
	if !s.qr.Solve(origin, b) {
		return errors.New("ops: Affine is empty: the equations A·x = b contradict each other")
	}
	if !vec.AllFinite(origin) {
		return errors.New("ops: Affine is out of range: every solution of A·x = b overflows")
	}
	s.flat.moveTo(origin)
	return nil
}

// Prox sets dst to the solution nearest to x.
func (s *Affine[T]) Prox(dst, x []T, _ T) { s.flat.prox(dst, x) }

// Value returns 0 if x is a solution and +Inf if not. The rounding tolerance of the
// distance is relative to 4·‖x‖₂.
func (s *Affine[T]) Value(x []T) T { return s.flat.value(x) }

// Validate checks that dim is the number of columns of A.
func (s *Affine[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Affine")
	}
	return checkLength("x", dim, s.flat.basis.Cols)
}
