package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/vec"
)

// Logistic is the loss of logistic regression,
//
//	Σ log(1 + exp(−labels[i]·(Ax)[i]))
//
// with labels of −1 and +1. It is accurate at any margin. It keeps A and the
// labels without copying them. Overwrite the labels between solves, but leave A
// as it is. It serves one goroutine at a time.
type Logistic[T vec.Float] struct {
	handle[T]
	a         design[T]
	labels    []T
	lipschitz T
	scores    []T
}

// NewLogistic returns the loss for a dense A, which has a row for each label.
func NewLogistic[T vec.Float](a vec.Matrix[T], labels []T) (*Logistic[T], error) {
	return newLogistic(denseDesign(a), labels)
}

// NewSparseLogistic is [NewLogistic] for a sparse A.
func NewSparseLogistic[T vec.Float](a vec.SparseMatrix[T], labels []T) (*Logistic[T], error) {
	return newLogistic(sparseDesign(a), labels)
}

// NewOperatorLogistic is [NewLogistic] for an A that need not be stored.
func NewOperatorLogistic[T vec.Float](a linop.Operator[T], labels []T) (*Logistic[T], error) {
	d, err := operatorDesign(a)
	if err != nil {
		return nil, err
	}
	return newLogistic(d, labels)
}

func newLogistic[T vec.Float](a design[T], labels []T) (*Logistic[T], error) {
	f := &Logistic[T]{handle: a.describe(curvature.Logistic, labels), a: a, labels: labels, scores: make([]T, len(labels))}
	bound, err := a.lipschitz(f.Validate)
	if err != nil {
		return nil, err
	}
	if bound > 0 {
		f.lipschitz = max(bound/4, floats.SmallestNormal[T]()) // no term curves by more than ¼
	}
	return f, nil
}

// Dim returns the number of columns of A.
func (f *Logistic[T]) Dim() int { return f.a.cols }

// Gradient sets grad to the gradient and returns the loss.
func (f *Logistic[T]) Gradient(grad, x []T) T {
	f.a.mul(f.scores, x)
	value := vec.LogisticLoss(f.scores, f.scores, f.labels)
	f.a.mulTrans(grad, f.scores)
	return value
}

// Lipschitz returns a bound on ‖A‖₂²/4 from above, within about 2% of it.
func (f *Logistic[T]) Lipschitz() T { return f.lipschitz }

// Validate requires that dim be Dim(), and that each label still be −1 or +1.
func (f *Logistic[T]) Validate(dim int) error {
	if f == nil {
		return nilError("Logistic")
	}
	return cmp.Or(checkLength("x", dim, f.Dim()), checkLabels("labels", f.labels, f.a.rows))
}
