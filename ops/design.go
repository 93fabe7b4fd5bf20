package ops

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linear"
	"github.com/proxstep/proxstep/internal/spectral"
	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/vec"
)

// A design is the matrix A of a loss that depends on x through Ax. It is dense,
// sparse, or known only by its products.
type design[T vec.Float] struct {
	rows, cols int
	dense      vec.Matrix[T]
	sparse     *vec.SparseMatrix[T] // nil unless sparse
	operator   linop.Operator[T]    // nil if A is stored
}

func denseDesign[T vec.Float](a vec.Matrix[T]) design[T] {
	return design[T]{rows: a.Rows, cols: a.Cols, dense: a}
}

func sparseDesign[T vec.Float](a vec.SparseMatrix[T]) design[T] {
	return design[T]{rows: a.Rows, cols: a.Cols, sparse: &a}
}

// operatorDesign takes the matrix out of an operator that has one, as a solver can do
// more with columns that it can read.
func operatorDesign[T vec.Float](a linop.Operator[T]) (design[T], error) {
	if err := linop.Validate(a); err != nil {
		return design[T]{}, fmt.Errorf("ops: A: %w", err)
	}
	switch a := a.(type) {
	case *linear.Dense[T]:
		return denseDesign(a.Matrix), nil
	case *linear.Sparse[T]:
		return sparseDesign(a.Matrix), nil
	}
	rows, cols := a.Dims()
	return design[T]{rows: rows, cols: cols, operator: a}, nil
}

func (d *design[T]) isDense() bool { return d.sparse == nil && d.operator == nil }

func (d *design[T]) isIdentity() bool {
	_, ok := d.operator.(*linear.Identity[T])
	return ok
}

// A handle lets package multistep read the data of the loss that embeds it.
type handle[T vec.Float] = curvature.Handle[T]

// describe returns the handle of a loss of the given kind on A.
func (d *design[T]) describe(kind curvature.Kind, target []T) handle[T] {
	if d.operator != nil {
		return curvature.NewOperatorHandle[T](d.isIdentity())
	}
	return curvature.NewHandle(&curvature.Loss[T]{
		Kind: kind, Rows: d.rows, Cols: d.cols, Dense: d.dense, Sparse: d.sparse, Target: target,
		Split: splitIntoTerms[T],
	})
}

// check returns an error unless A is well formed and finite.
func (d *design[T]) check() error {
	switch {
	case d.operator != nil:
		return nil // operatorDesign has checked it
	case d.sparse == nil:
		return checkDense("A", d.dense)
	}
	if err := d.sparse.Validate(); err != nil {
		return fmt.Errorf("ops: A: %w", err)
	}
	return checkVector("A.Data", d.sparse.Data, len(d.sparse.Data))
}

// lipschitz checks A, and the loss's other data by way of validate. It returns
// a bound on ‖A‖₂².
func (d *design[T]) lipschitz(validate func(dim int) error) (bound T, err error) {
	if err := cmp.Or(d.check(), validate(d.cols)); err != nil {
		return 0, err
	}
	switch {
	case d.isDense():
		bound = spectral.SquaredNorm(d.dense)
	case d.sparse != nil:
		bound = spectral.SparseSquaredNorm(*d.sparse)
	default:
		if norm := linop.Norm(d.operator); norm != 0 {
			bound = max(norm*norm, floats.SmallestNormal[T]())
		}
	}
	return bound, checkLipschitz("A", bound)
}

func (d *design[T]) mul(dst, x []T) {
	switch {
	case d.isDense():
		vec.MatVec(dst, d.dense, x)
	case d.sparse != nil:
		vec.SparseMatVec(dst, *d.sparse, x)
	default:
		d.operator.Apply(dst, x)
	}
}

func (d *design[T]) mulTrans(dst, x []T) {
	switch {
	case d.isDense():
		vec.MatTransVec(dst, d.dense, x)
	case d.sparse != nil:
		vec.SparseMatTransVec(dst, *d.sparse, x)
	default:
		d.operator.Adjoint(dst, x)
	}
}

// residual sets dst = Ax − b.
func (d *design[T]) residual(dst, x, b []T) {
	d.mul(dst, x)
	vec.Axpy(dst, -1, b, dst)
}
