package peers

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/gonum"
	"gonum.org/v1/gonum/floats"

	"github.com/proxstep/proxstep/vec"
)

// Calling the implementation directly skips the wrappers of mat and blas64.
var gonumBLAS gonum.Implementation

func gonum64() Library[float64] {
	type T = float64
	mix := func(dst, first, second, third []T) {
		floats.ScaleTo(dst, oldest, first)
		floats.AddScaled(dst, older, second)
		floats.AddScaled(dst, newest, third)
	}
	return withMatrices(gonumBLAS.Dgemv, gonumBLAS.Dgemm, Library[T]{
		Name:     Gonum,
		Dot:      func(x, y []T) T { return floats.Dot(x, y) },
		Distance: func(x, y []T) T { return floats.Distance(x, y, 2) },
		Sum:      func(x []T) T { return floats.Sum(x) },
		Norm1:    func(x []T) T { return floats.Norm(x, 1) },
		Norm2:    func(x []T) T { return floats.Norm(x, 2) },
		NormInf:  func(x []T) T { return floats.Norm(x, math.Inf(1)) },
		Scale:    func(x []T, by T) { floats.Scale(by, x) },
		Shift:    func(x []T, by T) { floats.AddConst(by, x) },
		Mul:      func(x, by []T) { floats.Mul(x, by) },
		Axpy:     func(y []T, alpha T, x []T) { floats.AddScaled(y, alpha, x) },
		Mix:      func(dst []T, xs [][]T) { mix(dst, xs[0], xs[1], xs[2]) },
		Step: func(next, mixed, gradient []T, history [][]T, _ []T) T {
			floats.AddScaledTo(next, mixed, -StepSize, gradient)
			plainSoft(next, next, Threshold)
			floats.AddScaled(mixed, -1, next) // with Dot, far quicker than Distance
			residual2 := floats.Dot(mixed, mixed)
			mix(mixed, history[0], history[1], next)
			return residual2
		},
	})
}

// In float32, gonum has only BLAS.
func gonum32() Library[float32] {
	type T = float32
	axpy := func(y []T, alpha T, x []T) { gonumBLAS.Saxpy(len(x), alpha, x, 1, y, 1) }
	mix := func(dst, first, second, third []T) {
		clear(dst)
		axpy(dst, oldest, first)
		axpy(dst, older, second)
		axpy(dst, newest, third)
	}
	return withMatrices(gonumBLAS.Sgemv, gonumBLAS.Sgemm, Library[T]{
		Name:  Gonum,
		Dot:   func(x, y []T) T { return gonumBLAS.Sdot(len(x), x, 1, y, 1) },
		Norm1: func(x []T) T { return gonumBLAS.Sasum(len(x), x, 1) },
		Norm2: func(x []T) T { return gonumBLAS.Snrm2(len(x), x, 1) },
		Scale: func(x []T, by T) { gonumBLAS.Sscal(len(x), by, x, 1) },
		Axpy:  axpy,
		Mix:   func(dst []T, xs [][]T) { mix(dst, xs[0], xs[1], xs[2]) },
		Step: func(next, mixed, gradient []T, history [][]T, _ []T) T {
			copy(next, mixed)
			axpy(next, -StepSize, gradient)
			plainSoft(next, next, Threshold)
			axpy(mixed, -1, next)
			residual2 := gonumBLAS.Sdot(len(mixed), mixed, 1, mixed, 1)
			mix(mixed, history[0], history[1], next)
			return residual2
		},
	})
}

func withMatrices[T vec.Float](
	gemv func(t blas.Transpose, m, n int, alpha T, a []T, lda int, x []T, incX int, beta T, y []T, incY int),
	gemm func(tA, tB blas.Transpose, m, n, k int, alpha T, a []T, lda int, b []T, ldb int, beta T, c []T, ldc int),
	l Library[T],
) Library[T] {
	product := func(t blas.Transpose, dst []T, a *Matrix[T], x []T, keep T) {
		gemv(t, a.Rows, a.Cols, 1, a.Data, a.Stride, x, 1, keep, dst, 1)
	}
	l.MatVec = func(dst []T, a *Matrix[T], x []T) { product(blas.NoTrans, dst, a, x, 0) }
	l.MatTransVec = func(dst []T, a *Matrix[T], x []T) { product(blas.Trans, dst, a, x, 0) }
	l.Gradient = func(grad []T, a *Matrix[T], x, b, residuals []T) {
		copy(residuals, b)
		product(blas.NoTrans, residuals, a, x, -1)
		product(blas.Trans, grad, a, residuals, 0)
	}
	l.MatMul = func(dst, a, b *Matrix[T]) {
		gemm(blas.NoTrans, blas.NoTrans, a.Rows, b.Cols, a.Cols, 1, a.Data, a.Stride, b.Data, b.Stride, 0, dst.Data, dst.Stride)
	}
	return l
}
