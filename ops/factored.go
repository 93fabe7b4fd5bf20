package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// Factored is a [LeastSquares] or [Quadratic] loss f as an [Operator]. With H the
// Hessian of f, its proximal point is
//
//	x − (H + I/step)⁻¹·∇f(x)
//
// It factorises that matrix when the step changes, at a cost of k³/3 operations for
// order k. Every other call costs a gradient and 2k², or up to thrice that if it
// leaves little of x. Solving for the change in x keeps the minimiser a fixed point
// however inaccurate the factors are.
//
// Prox gives NaN if the matrix is not positive definite in the precision of T: when
// H is indefinite or singular, and the step too long. One goroutine may use a
// Factored at a time.
type Factored[T vec.Float] struct {
	handle[T]
	loss interface {
		Smooth[T]
		Validate(dim int) error
	}
	// wide is the loss if its A has fewer rows than columns. The smaller AAᵀ then
	// stands in for H, as the change is also Aᵀ·(AAᵀ + I/step)⁻¹·(Ax − b).
	wide *LeastSquares[T]

	hessian, factor vec.Matrix[T]
	step            T   // that factor is for; 0 if there is none
	rhs, solved     []T // of the linear system, and the sum of its solutions in this call
	change          []T
}

// NewFactoredLeastSquares returns ½‖Ax − b‖₂² as an operator, whose order k is the
// smaller side of A. It keeps A and b, as [NewLeastSquares] does.
func NewFactoredLeastSquares[T vec.Float](a vec.Matrix[T], b []T) (*Factored[T], error) {
	if err := checkCapacity(a.Cols); err != nil {
		return nil, err
	}
	loss, err := NewLeastSquares(a, b)
	if err != nil {
		return nil, err
	}
	order := min(a.Rows, a.Cols)
	f := newFactored(linalg.NewMatrix[T](order, order), a.Cols)
	if f.loss, f.handle = loss, loss.handle; a.Rows < a.Cols {
		f.wide = loss
		vec.MatMulTrans(f.hessian, a, a)
	} else {
		vec.MatTransMul(f.hessian, a, a)
	}
	return f, nil
}

// NewFactoredQuadratic returns ½xᵀQx + cᵀx as an operator. It copies Q and keeps
// c, as [NewQuadratic] does.
func NewFactoredQuadratic[T vec.Float](q vec.Matrix[T], c []T) (*Factored[T], error) {
	loss, err := NewQuadratic(q, c)
	if err != nil {
		return nil, err
	}
	f := newFactored(loss.q, q.Rows)
	f.loss, f.handle = loss, loss.handle
	return f, nil
}

func newFactored[T vec.Float](hessian vec.Matrix[T], dim int) *Factored[T] {
	order := hessian.Rows
	return &Factored[T]{
		hessian: hessian, factor: linalg.NewMatrix[T](order, order),
		rhs: make([]T, order), solved: make([]T, order), change: make([]T, dim),
	}
}

// Prox sets dst to the proximal point of x.
func (f *Factored[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	requireLen(x, len(f.change))
	switch {
	case !floats.Finite(1 / step):
		floats.Copy(dst, x)
		return
	case !f.factorize(step):
		vec.Scale(dst, floats.NaN[T](), x)
		return
	}
	// Subtracting leaves errors in proportion to x. If little of x remains, solving
	// again from there removes them.
	floats.Clear(f.solved)
	before := vec.Norm2(x)
	for range 3 {
		vec.Axpy(dst, -1, f.changeAt(x), x)
		after := vec.Norm2(dst)
		if !(after < before/maxShrinkage) {
			return
		}
		x, before = dst, after
	}
}

// changeAt returns how far u is from the proximal point, given that earlier passes
// have solved their way from x to u.
func (f *Factored[T]) changeAt(u []T) []T {
	if f.wide != nil {
		f.wide.a.residual(f.rhs, u, f.wide.b)
	} else {
		f.loss.Gradient(f.rhs, u)
	}
	vec.Axpy(f.rhs, -1/f.step, f.solved, f.rhs)
	linalg.CholeskySolve(f.factor, f.rhs)
	vec.Axpy(f.solved, 1, f.rhs, f.solved)
	if f.wide == nil {
		return f.rhs
	}
	f.wide.a.mulTrans(f.change, f.rhs)
	return f.change
}

// factorize makes factor that of H + I/step, and reports whether there is one.
func (f *Factored[T]) factorize(step T) bool {
	if step != f.step {
		f.step = 0
		floats.Copy(f.factor.Data, f.hessian.Data)
		linalg.AddDiagonal(f.factor, 1/step)
		if linalg.Cholesky(f.factor) == f.factor.Rows {
			f.step = step
		}
	}
	return step == f.step
}

// Value returns the loss at x.
func (f *Factored[T]) Value(x []T) T {
	if size := vec.NormInf(x); floats.IsNaN(size) {
		return size // even if A has no rows to carry it
	}
	return f.loss.Gradient(f.change, x)
}

// Validate requires that dim be the loss's, and that b or c still be finite.
func (f *Factored[T]) Validate(dim int) error {
	if f == nil || f.loss == nil {
		return nilError("Factored")
	}
	return f.loss.Validate(dim)
}
