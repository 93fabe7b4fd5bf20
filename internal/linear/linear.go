// Package linear holds the linear operators that other packages must recognise, so
// that package linop need not export their types.
package linear

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/spectral"
	"github.com/proxstep/proxstep/vec"
)

// Uniform is embedded in an operator whose rows have about one norm, and whose columns
// do too, apart from any that are 0. There is nothing to gain by scaling it.
type Uniform struct{}

func (Uniform) uniform() {}

// IsUniform is the interface of whatever embeds [Uniform].
type IsUniform interface{ uniform() }

// Identity is the identity on vectors of length Dim.
type Identity[T vec.Float] struct {
	Uniform
	Dim int
}

// Dims returns Dim twice.
func (a *Identity[T]) Dims() (rows, cols int) { return a.Dim, a.Dim }

// Apply copies x.
func (a *Identity[T]) Apply(dst, x []T) {
	RequireShape(dst, x, a.Dim, a.Dim)
	floats.Copy(dst, x)
}

// Adjoint copies y.
func (a *Identity[T]) Adjoint(dst, y []T) { a.Apply(dst, y) }

// Norm returns 1.
func (a *Identity[T]) Norm() T { return 1 }

// Dense multiplies by a dense matrix.
type Dense[T vec.Float] struct{ Matrix vec.Matrix[T] }

// Dims returns the shape of the matrix.
func (a *Dense[T]) Dims() (rows, cols int) { return a.Matrix.Rows, a.Matrix.Cols }

// Apply sets dst = A·x.
func (a *Dense[T]) Apply(dst, x []T) { vec.MatVec(dst, a.Matrix, x) }

// Adjoint sets dst = Aᵀ·y.
func (a *Dense[T]) Adjoint(dst, y []T) { vec.MatTransVec(dst, a.Matrix, y) }

// Norm estimates ‖A‖₂ from above.
func (a *Dense[T]) Norm() T { return floats.Sqrt(spectral.SquaredNorm(a.Matrix)) }

// Sparse multiplies by a sparse matrix.
type Sparse[T vec.Float] struct{ Matrix vec.SparseMatrix[T] }

// Dims returns the shape of the matrix.
func (a *Sparse[T]) Dims() (rows, cols int) { return a.Matrix.Rows, a.Matrix.Cols }

// Apply sets dst = A·x.
func (a *Sparse[T]) Apply(dst, x []T) { vec.SparseMatVec(dst, a.Matrix, x) }

// Adjoint sets dst = Aᵀ·y.
func (a *Sparse[T]) Adjoint(dst, y []T) { vec.SparseMatTransVec(dst, a.Matrix, y) }

// Norm estimates ‖A‖₂ from above.
func (a *Sparse[T]) Norm() T { return floats.Sqrt(spectral.SparseSquaredNorm(a.Matrix)) }

// RequireShape catches a programmer's slip before any write.
func RequireShape[T vec.Float](dst, x []T, rows, cols int) {
	if len(dst) != rows || len(x) != cols {
		panic("linop: lengths differ")
	}
}
