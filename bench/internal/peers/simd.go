package peers

import (
	"github.com/tphakala/simd/f32"
	"github.com/tphakala/simd/f64"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

func simd64() Library[float64] {
	type T = float64
	return composeSimd(f64.Scale, f64.Sub, Library[T]{
		Dot:      func(x, y []T) T { return f64.DotProduct(x, y) },
		Distance: func(x, y []T) T { return f64.EuclideanDistance(x, y) },
		Sum:      func(x []T) T { return f64.Sum(x) },
		Norm2:    func(x []T) T { return floats.Sqrt(f64.SumOfSquares(x)) },
		NormInf:  func(x []T) T { return f64.MaxAbs(x) },
		Scale:    func(x []T, by T) { f64.Scale(x, x, by) },
		Shift:    func(x []T, by T) { f64.AddScalar(x, x, by) },
		Mul:      func(x, by []T) { f64.Mul(x, x, by) },
		Axpy:     func(y []T, alpha T, x []T) { f64.AddScaled(y, alpha, x) },
		Clamp:    func(dst, x []T, bound T) { f64.Clamp(dst, x, -bound, bound) },
		MatVec:   func(dst []T, a *Matrix[T], x []T) { f64.DotProductBatch(dst, a.rows, x) },
	})
}

func simd32() Library[float32] {
	type T = float32
	return composeSimd(f32.Scale, f32.Sub, Library[T]{
		Dot:      func(x, y []T) T { return f32.DotProduct(x, y) },
		Distance: func(x, y []T) T { return f32.EuclideanDistance(x, y) },
		Sum:      func(x []T) T { return f32.Sum(x) },
		Norm2:    func(x []T) T { return floats.Sqrt(f32.SumOfSquares(x)) },
		NormInf:  func(x []T) T { return f32.MaxAbs(x) },
		Scale:    func(x []T, by T) { f32.Scale(x, x, by) },
		Shift:    func(x []T, by T) { f32.AddScalar(x, x, by) },
		Mul:      func(x, by []T) { f32.Mul(x, x, by) },
		Axpy:     func(y []T, alpha T, x []T) { f32.AddScaled(y, alpha, x) },
		Clamp:    func(dst, x []T, bound T) { f32.Clamp(dst, x, -bound, bound) },
		MatVec:   func(dst []T, a *Matrix[T], x []T) { f32.DotProductBatch(dst, a.rows, x) },
	})
}

// composeSimd adds the operations that take several of tphakala/simd's calls.
func composeSimd[T vec.Float](scale func(dst, x []T, by T), sub func(dst, x, y []T), l Library[T]) Library[T] {
	mix := func(dst, first, second, third []T) {
		scale(dst, first, oldest)
		l.Axpy(dst, older, second)
		l.Axpy(dst, newest, third)
	}
	l.Name = Simd
	l.Mix = func(dst []T, xs [][]T) { mix(dst, xs[0], xs[1], xs[2]) }
	l.Soft = func(dst, x []T, threshold T) {
		l.Clamp(dst, x, threshold)
		sub(dst, x, dst)
	}
	l.Step = func(next, mixed, gradient []T, history [][]T, scratch []T) T {
		copy(scratch, mixed)
		l.Axpy(scratch, -StepSize, gradient)
		l.Soft(next, scratch, Threshold)
		residual := l.Distance(next, mixed)
		mix(mixed, history[0], history[1], next)
		return residual * residual
	}
	l.MatTransVec = func(dst []T, a *Matrix[T], x []T) {
		clear(dst)
		for i, row := range a.rows {
			l.Axpy(dst, x[i], row)
		}
	}
	// Row by row, each is read from memory once.
	l.Gradient = func(grad []T, a *Matrix[T], x, b, _ []T) {
		clear(grad)
		for i, row := range a.rows {
			l.Axpy(grad, l.Dot(row, x)-b[i], row)
		}
	}
	return l
}
