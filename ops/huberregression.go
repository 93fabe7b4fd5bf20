package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/vec"
)

// HuberRegression is a least-squares loss that outliers sway less. It is
// Σ p(|Ax − b|[i]) with
//
//	p(r) = r²/2                  up to r = Delta
//	p(r) = Delta·(r − Delta/2)   beyond
//
// It keeps A and b without copying them. Change b and Delta between solves, but
// leave A as it is. It serves one goroutine at a time.
type HuberRegression[T vec.Float] struct {
	Delta T
	handle[T]
	a                design[T]
	b                []T
	lipschitz        T
	residual, slopes []T
}

// NewHuberRegression returns the loss for a dense A.
func NewHuberRegression[T vec.Float](a vec.Matrix[T], b []T, delta T) (*HuberRegression[T], error) {
	return newHuberRegression(denseDesign(a), b, delta)
}

// NewSparseHuberRegression is [NewHuberRegression] for a sparse A.
func NewSparseHuberRegression[T vec.Float](a vec.SparseMatrix[T], b []T, delta T) (*HuberRegression[T], error) {
	return newHuberRegression(sparseDesign(a), b, delta)
}

// NewOperatorHuberRegression is [NewHuberRegression] for an A that need not be stored.
func NewOperatorHuberRegression[T vec.Float](a linop.Operator[T], b []T, delta T) (*HuberRegression[T], error) {
	d, err := operatorDesign(a)
	if err != nil {
		return nil, err
	}
	return newHuberRegression(d, b, delta)
}

func newHuberRegression[T vec.Float](a design[T], b []T, delta T) (f *HuberRegression[T], err error) {
	f = &HuberRegression[T]{
		Delta: delta, handle: a.describe(curvature.Huber, b),
		a: a, b: b, residual: make([]T, len(b)), slopes: make([]T, len(b)),
	}
	if f.lipschitz, err = a.lipschitz(f.Validate); err != nil {
		return nil, err
	}
	return f, nil
}

// Dim returns the number of columns of A.
func (f *HuberRegression[T]) Dim() int { return f.a.cols }

// Gradient sets grad to the gradient and returns the loss.
func (f *HuberRegression[T]) Gradient(grad, x []T) T {
	f.a.residual(f.residual, x, f.b)
	vec.Clamp(f.slopes, f.residual, -f.Delta, f.Delta)
	f.a.mulTrans(grad, f.slopes)
	// With s the slope at r, both cases of p(r) are s·(r − s/2).
	vec.Axpy(f.residual, -0.5, f.slopes, f.residual)
	return vec.Dot(f.slopes, f.residual)
}

// Lipschitz returns a bound on ‖A‖₂² from above, within about 2% of it.
func (f *HuberRegression[T]) Lipschitz() T { return f.lipschitz }

// Validate requires that dim be Dim(), a finite Delta > 0, and that b still be
// finite.
func (f *HuberRegression[T]) Validate(dim int) error {
	if f == nil {
		return nilError("HuberRegression")
	}
	return cmp.Or(checkLength("x", dim, f.Dim()), checkPositive("HuberRegression.Delta", f.Delta), checkVector("b", f.b, f.a.rows))
}
