package regress

import (
	"context"
	"fmt"
	"slices"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/regress/internal/loss"
	"github.com/proxstep/proxstep/vec"
)

// This file measures the loss of a path's answers on some of the rows.

// A rowSet lists rows of positive weight, in ascending order.
type rowSet struct {
	fold   int // its number, if it is one
	rows   []int
	weight float64
}

func (v *validation[T]) weight(row int) float64 {
	if v.Model.Weights == nil {
		return 1
	}
	return v.Model.Weights[row]
}

func (v *validation[T]) newRowSet(fold int, rows []int) rowSet {
	s := rowSet{fold: fold, rows: rows}
	for _, i := range rows {
		s.weight += v.weight(i)
	}
	return s
}

// weightedRows returns all the rows that count, once the loss has accepted b.
func (v *validation[T]) weightedRows() (rowSet, error) {
	rows := make([]int, len(v.b))
	for i := range rows {
		rows[i] = i
	}
	if _, err := v.newBatch(rows); err != nil {
		return rowSet{}, err
	}
	return v.newRowSet(0, slices.DeleteFunc(rows, func(i int) bool { return v.weight(i) == 0 })), nil
}

// meanLosses returns the loss on the rows, for each unit of weight, at each λ.
func (v *validation[T]) meanLosses(ctx context.Context, s *rowSet, path *lambdaPath[T]) ([]float64, error) {
	columns, places := path.usedColumns()
	losses, x := make([]float64, len(path.lambdas)), make([]float64, len(columns))
	for rows := range slices.Chunk(s.rows, v.a.batchRows(len(columns))) {
		batch, err := v.newBatch(rows)
		if err != nil {
			return nil, err
		}
		multiply := v.a.submatrix(rows, columns)
		for i, a := range path.answers {
			if err := interrupted(ctx); err != nil {
				return nil, err
			}
			clear(x)
			for k, j := range a.columns {
				x[places[j]] = float64(a.values[k])
			}
			multiply(batch.scores, x)
			losses[i] += batch.loss(a.Intercept) / s.weight
		}
	}
	return losses, nil
}

func interrupted(ctx context.Context) error {
	var budget deadline.Budget
	budget.Start(ctx, 0, 0)
	return budget.Err()
}

// A rowBatch holds what the loss needs of some rows.
type rowBatch struct {
	loss.Rows
	family                   loss.Family // nil for the squared error
	weights, offsets, scores []float64
}

func (v *validation[T]) newBatch(rows []int) (*rowBatch, error) {
	vector := func() []float64 { return make([]float64, len(rows)) }
	b := &rowBatch{loss.NewRows(len(rows)), v.Solver.Loss.family, vector(), vector(), vector()}
	for k, i := range rows {
		b.Responses[k], b.weights[k] = float64(v.b[i]), v.weight(i)
	}
	if v.Model.Offset != nil {
		floats.Gather(b.offsets, v.Model.Offset, rows)
	}
	if b.family != nil {
		if err := b.family.Prepare(&b.Rows); err != nil {
			return nil, fmt.Errorf("regress: %w", err)
		}
	}
	return b, nil
}

// loss takes scores that lack the offsets and the intercept, and overwrites them.
func (b *rowBatch) loss(intercept float64) float64 {
	vec.Axpy(b.scores, 1, b.offsets, b.scores)
	if b.family != nil {
		b.Evaluate(b.family, b.scores, intercept)
		return vec.Dot(b.Terms, b.weights)
	}
	vec.Shift(b.Residuals, b.Responses, -intercept)
	vec.Axpy(b.Residuals, -1, b.scores, b.Residuals)
	vec.Mul(b.Terms, b.Residuals, b.Residuals)
	return vec.Dot(b.Terms, b.weights) / 2
}

// A table is the user's A, dense or sparse.
type table[T vec.Float] interface {
	newModel(ModelOptions) (*Model[T], error)
	// submatrix copies a part of A, and returns its product with a vector.
	submatrix(rows, columns []int) func(dst, x []float64)
	// batchRows is how many rows to copy at once.
	batchRows(columns int) int
}

type denseTable[T vec.Float] vec.Matrix[T]

func (a denseTable[T]) newModel(opt ModelOptions) (*Model[T], error) {
	return NewModel(vec.Matrix[T](a), opt)
}

func (denseTable[T]) batchRows(columns int) int {
	// A batch stays in cache for the whole path, but has rows enough to pay for gathering x.
	const entries, leastRows = 32 << 10, 32
	return max(leastRows, entries/(1+columns))
}

func (a denseTable[T]) submatrix(rows, columns []int) func(dst, x []float64) {
	part := linalg.NewMatrix[float64](len(rows), len(columns))
	for k, i := range rows {
		from, to := vec.Matrix[T](a).Row(i), part.Row(k)
		for c, j := range columns {
			to[c] = float64(from[j])
		}
	}
	return func(dst, x []float64) { vec.MatVec(dst, part, x) }
}

type sparseTable[T vec.Float] vec.SparseMatrix[T]

func (a sparseTable[T]) newModel(opt ModelOptions) (*Model[T], error) {
	return NewSparseModel(vec.SparseMatrix[T](a), opt)
}

// batchRows takes all at once, since each copy reads the whole of its columns.
func (a sparseTable[T]) batchRows(int) int { return a.Rows }

func (a sparseTable[T]) submatrix(rows, columns []int) func(dst, x []float64) {
	place := make([]int, a.Rows) // counts from 1
	for k, i := range rows {
		place[i] = k + 1
	}
	part := vec.SparseMatrix[float64]{Rows: len(rows), Cols: len(columns), ColStart: []int{0}}
	for _, j := range columns {
		for k := a.ColStart[j]; k < a.ColStart[j+1]; k++ {
			if p := place[a.RowIndex[k]]; p > 0 {
				part.RowIndex, part.Data = append(part.RowIndex, p-1), append(part.Data, float64(a.Data[k]))
			}
		}
		part.ColStart = append(part.ColStart, len(part.Data))
	}
	return func(dst, x []float64) { vec.SparseMatVec(dst, part, x) }
}
