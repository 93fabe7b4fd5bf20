package multistep

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/newton"
	"github.com/proxstep/proxstep/vec"
)

// Damping that suits the largest singular value of R all but halts the fit of one that is
// far smaller, and the Gram matrices square their ratio. Orthogonal iteration is the same
// alternation with neither fault. It cannot be mixed, as it chooses a new basis each
// time, so it serves as the refiner.

// A sweep that lowers the objective by less than this share of it is the last.
const leastShareSingle, leastShareDouble = 1e-6, 1e-12

// distrustsSteps reports whether the step was given, or what is left to fit is so small
// beside R that damping may have halted it. A fit that is exact in even the least column
// needs no check.
func (f *Factorization[T]) distrustsSteps() bool {
	small, exact := float64(floats.Choose[T](1e-2, 1e-5)), float64(floats.Choose[T](2e-5, 1e-8))
	if f.zero || f.objective <= exact*exact*float64(f.r.Cols)*min(f.leastSquare, f.square) {
		return false
	}
	return !f.automatic || f.objective < small*f.square
}

func (f *Factorization[T]) refine(x []T, budget newton.Budget) (outcome newton.Outcome, final bool) {
	last := f.misfit(x)
	for budget.Spend() {
		f.sweep(f.trial, x)
		value := f.misfit(f.trial)
		if !floats.Finite(value) {
			return newton.Unable, false
		}
		if value < last {
			floats.Copy(x, f.trial)
		}
		if !(value < last*(1-float64(floats.Choose[T](leastShareSingle, leastShareDouble)))) {
			return newton.Solved, true
		}
		last = value
	}
	return newton.Unfinished, false
}

// sweep sets dst to the factors after one round of orthogonal iteration from x. Each
// column of U is as long as that of V.
func (f *Factorization[T]) sweep(dst, x []T) {
	_, from := f.Factors(x)
	u, v := f.Factors(dst)
	linalg.Transpose(f.vT, from)
	orthonormalize(f.vT)
	vec.MatMulTrans(f.uT, f.vT, f.r)
	orthonormalize(f.uT)
	vec.MatMul(f.vT, f.uT, f.r)
	for k := range f.rank {
		if root := floats.Sqrt(vec.Norm2(f.vT.Row(k))); root > 0 {
			vec.Scale(f.uT.Row(k), root, f.uT.Row(k))
			vec.Scale(f.vT.Row(k), 1/root, f.vT.Row(k))
		}
	}
	linalg.Transpose(u, f.uT)
	linalg.Transpose(v, f.vT)
}

// orthonormalize applies Gram–Schmidt to the rows of a, again as long as a pass removes
// most of a row. One of which nothing but rounding is ever left becomes 0.
func orthonormalize[T vec.Float](a vec.Matrix[T]) {
	const maxPasses = 5
	for k := range a.Rows {
		row, independent := a.Row(k), false
		for pass := 0; pass < maxPasses && !independent; pass++ {
			norm := vec.Norm2(row)
			if !floats.Finite(1 / norm) {
				break
			}
			vec.Scale(row, 1/norm, row)
			for i := range k {
				vec.Axpy(row, -vec.Dot(row, a.Row(i)), a.Row(i), row)
			}
			independent = vec.Norm2(row) > 0.5
		}
		if independent {
			vec.Scale(row, 1/vec.Norm2(row), row)
		} else {
			floats.Clear(row)
		}
	}
}
