package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/internal/spectral"
	"github.com/proxstep/proxstep/vec"
)

// Quadratic is the loss
//
//	½xᵀQx + cᵀx
//
// which is convex if Q is positive semidefinite. It copies Q, and keeps c
// without copying: overwrite c between solves. Goroutines may share one.
type Quadratic[T vec.Float] struct {
	handle[T]
	q         vec.Matrix[T]
	c         []T
	lipschitz T
}

// NewQuadratic returns the loss for a square Q. As in the formula, only the
// symmetric part (Q + Qᵀ)/2 counts. A nil c stands for zeros.
func NewQuadratic[T vec.Float](q vec.Matrix[T], c []T) (*Quadratic[T], error) {
	if err := checkSquare("Q", q); err != nil {
		return nil, err
	}
	if c == nil {
		c = make([]T, q.Rows)
	}
	if err := checkVector("c", c, q.Rows); err != nil {
		return nil, err
	}
	q = symmetricPart(q)
	bound := spectral.SymmetricNorm(q)
	if err := checkLipschitz("Q", bound); err != nil {
		return nil, err
	}
	hessian := denseDesign(q)
	return &Quadratic[T]{handle: hessian.describe(curvature.Quadratic, c), q: q, c: c, lipschitz: bound}, nil
}

func symmetricPart[T vec.Float](q vec.Matrix[T]) vec.Matrix[T] {
	n := q.Rows
	part := vec.Matrix[T]{Rows: n, Cols: n, Data: make([]T, n*n), Stride: n}
	for i := range n {
		for j, v := range q.Row(i) {
			if mirror := q.Data[j*q.Stride+i]; mirror != v {
				v = v/2 + mirror/2
			}
			part.Data[i*n+j] = v
		}
	}
	return part
}

// Dim returns the order of Q.
func (f *Quadratic[T]) Dim() int { return f.q.Rows }

// Gradient sets grad = Qx + c and returns the loss.
func (f *Quadratic[T]) Gradient(grad, x []T) T {
	vec.MatVec(grad, f.q, x)
	value := vec.Dot(x, grad)/2 + vec.Dot(x, f.c)
	vec.Axpy(grad, 1, f.c, grad)
	return value
}

// Lipschitz returns a bound on ‖Q‖₂ from above, within about 2% of it.
func (f *Quadratic[T]) Lipschitz() T { return f.lipschitz }

// Validate requires that dim be Dim(), and that c still be finite.
func (f *Quadratic[T]) Validate(dim int) error {
	if f == nil {
		return nilError("Quadratic")
	}
	return cmp.Or(checkLength("x", dim, f.Dim()), checkVector("c", f.c, f.Dim()))
}
