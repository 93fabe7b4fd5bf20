package linop

import (
	"fmt"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/linear"
	"github.com/proxstep/proxstep/vec"
)

// NewDense returns the operator that multiplies by a.
func NewDense[T vec.Float](a vec.Matrix[T]) (Operator[T], error) {
	if err := checkMatrix("the matrix", a); err != nil {
		return nil, err
	}
	return &linear.Dense[T]{Matrix: a}, nil
}

// NewSparse returns the operator that multiplies by a.
func NewSparse[T vec.Float](a vec.SparseMatrix[T]) (Operator[T], error) {
	if err := a.Validate(); err != nil {
		return nil, fmt.Errorf("linop: the matrix: %w", err)
	}
	if !vec.AllFinite(a.Data) {
		return nil, fmt.Errorf("linop: the matrix: %w", fault.ErrNotFinite)
	}
	return &linear.Sparse[T]{Matrix: a}, nil
}

// NewIdentity returns the operator that leaves a vector of length dim as it is. Least
// squares on it is ½‖x − b‖², the loss of denoising.
func NewIdentity[T vec.Float](dim int) (Operator[T], error) {
	if err := checkLength("dim", dim, 0); err != nil {
		return nil, err
	}
	return &linear.Identity[T]{Dim: dim}, nil
}

// NewDiagonal returns the operator that multiplies x[i] by factors[i]. With factors of 0
// and 1 it is a mask.
func NewDiagonal[T vec.Float](factors []T) (Operator[T], error) {
	if !vec.AllFinite(factors) {
		return nil, fmt.Errorf("linop: factors: %w", fault.ErrNotFinite)
	}
	return &diagonal[T]{factors: factors}, nil
}

type diagonal[T vec.Float] struct {
	builtIn
	factors []T
}

func (a *diagonal[T]) Dims() (rows, cols int) { return len(a.factors), len(a.factors) }
func (a *diagonal[T]) Apply(dst, x []T)       { vec.Mul(dst, a.factors, x) }
func (a *diagonal[T]) Adjoint(dst, y []T)     { vec.Mul(dst, a.factors, y) }
func (a *diagonal[T]) Norm() T                { return vec.NormInf(a.factors) }

func checkMatrix[T vec.Float](name string, a vec.Matrix[T]) error {
	if err := a.Validate(); err != nil {
		return fmt.Errorf("linop: %s: %w", name, err)
	}
	if !linalg.AllFinite(a) {
		return fmt.Errorf("linop: %s: %w", name, fault.ErrNotFinite)
	}
	return nil
}
