package ops

import (
	"cmp"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

// Nuclear is the penalty
//
//	Lambda·(the sum of the singular values of a matrix)
//
// which favours a low rank. x holds the matrix, row after row. Make one with
// [NewNuclear]. It serves one goroutine at a time.
type Nuclear[T vec.Float] struct {
	Lambda     T
	rows, cols int
	// These have a row for each entry of the shorter side, so a tall x is transposed.
	wide, work vec.Matrix[float64]
	svd        *linalg.SVD
}

// NewNuclear returns the penalty for rows × cols matrices.
func NewNuclear[T vec.Float](rows, cols int, lambda T) (*Nuclear[T], error) {
	if err := checkShape("rows", "cols", rows, cols); err != nil {
		return nil, err
	}
	short, long := min(rows, cols), max(rows, cols)
	return validated(&Nuclear[T]{
		Lambda: lambda, rows: rows, cols: cols, svd: linalg.NewSVD(short, long),
		wide: linalg.NewMatrix[float64](short, long), work: linalg.NewAlignedMatrix[float64](short, long),
	}, rows*cols)
}

// factor sets wide to x, and finds its spectrum, in a unit that it returns. That is
// NaN unless x is finite.
func (p *Nuclear[T]) factor(x []T, withVectors bool) (unit float64) {
	requireLen(x, p.rows*p.cols)
	if p.rows > p.cols {
		storage.WidenTransposed(p.wide, linalg.View(x, p.rows, p.cols))
	} else {
		floats.Convert(p.wide.Data, x)
	}
	peak := vec.NormInf(p.wide.Data)
	unit = linalg.UnitFor(peak)
	vec.Scale(p.wide.Data, 1/unit, p.wide.Data)
	for i := range p.wide.Rows {
		floats.Copy(p.work.Row(i), p.wide.Row(i))
	}
	if !floats.Finite(peak) || !p.svd.Factor(p.work, withVectors) {
		return math.NaN()
	}
	return unit
}

// Prox lowers each singular value by step·Lambda, and stops at 0. It works in float64,
// and takes O(rows·cols·min(rows, cols)) time.
func (p *Nuclear[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	requireLen(x, p.rows*p.cols)
	if step == 0 || p.Lambda == 0 {
		floats.Copy(dst, x)
		return
	}
	unit := p.factor(x, true)
	if math.IsNaN(unit) {
		vec.Shift(dst, x, floats.NaN[T]())
		return
	}
	// With the left vectors as the rows of U, the answer is Uᵀ·diag(1 − threshold/σ)·U·X.
	threshold := float64(step) * (float64(p.Lambda) / unit)
	left := p.svd.Leading(threshold)
	right := linalg.Rows(p.work, 0, left.Rows)
	vec.MatMul(right, left, p.wide)
	for i, value := range p.svd.Values[:left.Rows] {
		vec.Scale(right.Row(i), (value-threshold)/value, right.Row(i))
	}
	result := linalg.View(p.wide.Data, p.rows, p.cols)
	if p.rows > p.cols {
		left, right = right, left
	}
	vec.MatTransMul(result, left, right)
	vec.Scale(result.Data, unit, result.Data)
	floats.Convert(dst, result.Data)
}

// Value returns the penalty at x. It takes about half as long as Prox.
func (p *Nuclear[T]) Value(x []T) T {
	unit := p.factor(x, false)
	return T(weighted(float64(p.Lambda), unit*vec.Sum(p.svd.Values)))
}

// Validate requires a finite Lambda ≥ 0, and that dim be rows·cols.
func (p *Nuclear[T]) Validate(dim int) error {
	if p == nil {
		return nilError("Nuclear")
	}
	return cmp.Or(checkNotNegative("Nuclear.Lambda", p.Lambda), checkEntries("Nuclear", p.svd != nil, p.rows, p.cols, dim))
}
