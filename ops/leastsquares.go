package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/vec"
)

// LeastSquares is the loss
//
//	½‖Ax − b‖₂²
//
// It keeps A and b without copying them. Overwrite b between solves to fit
// another response, but leave A as it is. Goroutines may share one with a dense
// A. Any other serves one goroutine at a time.
type LeastSquares[T vec.Float] struct {
	handle[T]
	a         design[T]
	b         []T
	lipschitz T
	residual  []T // scratch, unless A is dense
}

// NewLeastSquares returns the loss for a dense A. Bounding ‖A‖₂ costs up to about
// 70 gradients.
func NewLeastSquares[T vec.Float](a vec.Matrix[T], b []T) (*LeastSquares[T], error) {
	return newLeastSquares(denseDesign(a), b, nil)
}

// NewSparseLeastSquares is [NewLeastSquares] for a sparse A.
func NewSparseLeastSquares[T vec.Float](a vec.SparseMatrix[T], b []T) (*LeastSquares[T], error) {
	return newLeastSquares(sparseDesign(a), b, make([]T, len(b)))
}

// NewOperatorLeastSquares is [NewLeastSquares] for an A that need not be stored.
func NewOperatorLeastSquares[T vec.Float](a linop.Operator[T], b []T) (*LeastSquares[T], error) {
	d, err := operatorDesign(a)
	if err != nil {
		return nil, err
	}
	return newLeastSquares(d, b, make([]T, len(b)))
}

func newLeastSquares[T vec.Float](a design[T], b, residual []T) (f *LeastSquares[T], err error) {
	f = &LeastSquares[T]{handle: a.describe(curvature.Squared, b), a: a, b: b, residual: residual}
	if f.lipschitz, err = a.lipschitz(f.Validate); err != nil {
		return nil, err
	}
	return f, nil
}

// Dim returns the number of columns of A.
func (f *LeastSquares[T]) Dim() int { return f.a.cols }

// Gradient sets grad = Aᵀ(Ax − b) and returns the loss. It reads a dense A once.
func (f *LeastSquares[T]) Gradient(grad, x []T) T {
	if f.a.isDense() {
		return vec.LeastSquaresGradient(grad, f.a.dense, x, f.b)
	}
	if f.a.isIdentity() {
		vec.Axpy(grad, -1, f.b, x)
		return vec.Dot(grad, grad) / 2
	}
	f.a.residual(f.residual, x, f.b)
	f.a.mulTrans(grad, f.residual)
	return vec.Dot(f.residual, f.residual) / 2
}

// Lipschitz returns a bound on ‖A‖₂² from above. It is within 2% of it, plus
// a margin for rounding of ε/2 for each row and column. An operator that gives
// its own Norm is taken at its word.
func (f *LeastSquares[T]) Lipschitz() T { return f.lipschitz }

// Validate requires that dim be Dim(), and that b still be finite.
func (f *LeastSquares[T]) Validate(dim int) error {
	if f == nil {
		return nilError("LeastSquares")
	}
	return cmp.Or(checkLength("x", dim, f.Dim()), checkVector("b", f.b, f.a.rows))
}
