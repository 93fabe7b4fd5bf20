package peers

import (
	"github.com/viterin/vek"
	"github.com/viterin/vek/vek32"

	"github.com/proxstep/proxstep/vec"
)

// The single operations name their package, so that none pays for a second
// indirect call. The compound ones are shared between the types.

func vek64Library() Library[float64] {
	type T = float64
	v := vekCalls[T]{vek.MulNumber_Inplace, vek.Add_Inplace, vek.Sub_Inplace, vek.MinimumNumber_Inplace, vek.MaximumNumber_Inplace, vek.Dot}
	return v.compose(Library[T]{
		Dot:         func(x, y []T) T { return vek.Dot(x, y) },
		Distance:    func(x, y []T) T { return vek.Distance(x, y) },
		Sum:         func(x []T) T { return vek.Sum(x) },
		Norm1:       func(x []T) T { return vek.ManhattanNorm(x) },
		Norm2:       func(x []T) T { return vek.Norm(x) },
		Scale:       func(x []T, by T) { vek.MulNumber_Inplace(x, by) },
		Shift:       func(x []T, by T) { vek.AddNumber_Inplace(x, by) },
		Mul:         func(x, by []T) { vek.Mul_Inplace(x, by) },
		MatVec:      func(dst []T, a *Matrix[T], x []T) { vek.MatMul_Into(dst, a.Data, x, a.Cols) },
		MatTransVec: func(dst []T, a *Matrix[T], x []T) { vek.MatMul_Into(dst, x, a.Data, a.Rows) },
		MatMul:      func(dst, a, b *Matrix[T]) { vek.MatMul_Into(dst.Data, a.Data, b.Data, a.Cols) },
	})
}

func vek32Library() Library[float32] {
	type T = float32
	v := vekCalls[T]{vek32.MulNumber_Inplace, vek32.Add_Inplace, vek32.Sub_Inplace, vek32.MinimumNumber_Inplace, vek32.MaximumNumber_Inplace, vek32.Dot}
	return v.compose(Library[T]{
		Dot:         func(x, y []T) T { return vek32.Dot(x, y) },
		Distance:    func(x, y []T) T { return vek32.Distance(x, y) },
		Sum:         func(x []T) T { return vek32.Sum(x) },
		Norm1:       func(x []T) T { return vek32.ManhattanNorm(x) },
		Norm2:       func(x []T) T { return vek32.Norm(x) },
		Scale:       func(x []T, by T) { vek32.MulNumber_Inplace(x, by) },
		Shift:       func(x []T, by T) { vek32.AddNumber_Inplace(x, by) },
		Mul:         func(x, by []T) { vek32.Mul_Inplace(x, by) },
		MatVec:      func(dst []T, a *Matrix[T], x []T) { vek32.MatMul_Into(dst, a.Data, x, a.Cols) },
		MatTransVec: func(dst []T, a *Matrix[T], x []T) { vek32.MatMul_Into(dst, x, a.Data, a.Rows) },
		MatMul:      func(dst, a, b *Matrix[T]) { vek32.MatMul_Into(dst.Data, a.Data, b.Data, a.Cols) },
	})
}

type vekCalls[T vec.Float] struct {
	scale            func(x []T, by T)
	add, sub         func(x, y []T)
	minimum, maximum func(x []T, bound T)
	dot              func(x, y []T) T
}

func (v vekCalls[T]) compose(l Library[T]) Library[T] {
	// vek has no axpy, and Horner's rule needs no scratch.
	mix := func(dst, first, second, third []T) {
		copy(dst, first)
		v.scale(dst, oldest/older)
		v.add(dst, second)
		v.scale(dst, older/newest)
		v.add(dst, third)
		v.scale(dst, newest)
	}
	l.Name = Vek
	l.Mix = func(dst []T, xs [][]T) { mix(dst, xs[0], xs[1], xs[2]) }
	l.Clamp = func(dst, x []T, bound T) {
		copy(dst, x)
		v.minimum(dst, bound)
		v.maximum(dst, -bound)
	}
	l.Step = func(next, mixed, gradient []T, history [][]T, scratch []T) T {
		copy(next, gradient)
		v.scale(next, -StepSize)
		v.add(next, mixed)
		l.Clamp(scratch, next, Threshold)
		v.sub(next, scratch)
		residual := l.Distance(next, mixed)
		mix(mixed, history[0], history[1], next)
		return residual * residual
	}
	l.Gradient = func(grad []T, a *Matrix[T], x, b, residuals []T) {
		for i, row := range a.rows {
			residuals[i] = v.dot(row, x) - b[i]
		}
		l.MatTransVec(grad, a, residuals)
	}
	return l
}
