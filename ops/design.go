package ops

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/internal/spectral"
	"github.com/proxstep/proxstep/vec"
)

// A design is the matrix A of a loss that depends on x through Ax. It is dense
// or sparse.
type design[T vec.Float] struct {
	rows, cols int
	dense      vec.Matrix[T]
	sparse     *vec.SparseMatrix[T] // nil if dense
}

func denseDesign[T vec.Float](a vec.Matrix[T]) design[T] {
	return design[T]{rows: a.Rows, cols: a.Cols, dense: a}
}

func sparseDesign[T vec.Float](a vec.SparseMatrix[T]) design[T] {
	return design[T]{rows: a.Rows, cols: a.Cols, sparse: &a}
}

// A handle lets package multistep read the data of the loss that embeds it.
type handle[T vec.Float] = curvature.Handle[T]

// describe returns the handle of a loss of the given kind on A.
func (d *design[T]) describe(kind curvature.Kind, target []T) handle[T] {
	return curvature.NewHandle(&curvature.Loss[T]{
		Kind: kind, Rows: d.rows, Cols: d.cols, Dense: d.dense, Sparse: d.sparse, Target: target,
		Split: splitIntoTerms[T],
	})
}

// check returns an error unless A is well formed and finite.
func (d *design[T]) check() error {
	if d.sparse == nil {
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
	if d.sparse == nil {
		bound = spectral.SquaredNorm(d.dense)
	} else {
		bound = spectral.SparseSquaredNorm(*d.sparse)
	}
	return bound, checkLipschitz("A", bound)
}

func (d *design[T]) mul(dst, x []T) {
	if d.sparse == nil {
		vec.MatVec(dst, d.dense, x)
	} else {
		vec.SparseMatVec(dst, *d.sparse, x)
	}
}

func (d *design[T]) mulTrans(dst, x []T) {
	if d.sparse == nil {
		vec.MatTransVec(dst, d.dense, x)
	} else {
		vec.SparseMatTransVec(dst, *d.sparse, x)
	}
}

// residual sets dst = Ax − b.
func (d *design[T]) residual(dst, x, b []T) {
	d.mul(dst, x)
	vec.Axpy(dst, -1, b, dst)
}
