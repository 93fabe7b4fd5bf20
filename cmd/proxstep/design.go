package main

import (
	"math"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A design is the matrix A, in one of its two fields.
type design[T vec.Float] struct {
	dense  vec.Matrix[T]
	sparse vec.SparseMatrix[T]
}

func (a *design[T]) isSparse() bool { return a.sparse.Cols > 0 }

// newDesign keeps a sparse table sparse, and makes a large one so if it has
// become mostly indicators.
func newDesign[T vec.Float](t *table.Table, l layout) (a design[T], err error) {
	const smallEntries, mostGrowth = 1 << 20, 4
	if t.IsSparse() || l.width > mostGrowth*len(l.predictors) && int64(t.Rows)*int64(l.width) > smallEntries {
		a.sparse, err = sparseDesign[T](t, l)
	} else {
		a.dense, err = denseDesign[T](t, l)
	}
	return a, err
}

func denseDesign[T vec.Float](t *table.Table, l layout) (vec.Matrix[T], error) {
	if err := memory.Check(8 * int64(t.Rows) * int64(l.width)); err != nil {
		return vec.Matrix[T]{}, err
	}
	a := vec.Matrix[T]{Rows: t.Rows, Cols: l.width, Stride: l.width, Data: make([]T, t.Rows*l.width)}
	eachEntry(t, l, func(i, j int, v float64) { a.Data[i*a.Stride+j] = T(v) })
	return a, nil
}

func sparseDesign[T vec.Float](t *table.Table, l layout) (vec.SparseMatrix[T], error) {
	const bytesPerEntry = 32 // as a triplet, and again in a column
	n, rows := 0, t.Rows
	eachEntry(t, l, func(int, int, float64) { n++ })
	if err := memory.Check(bytesPerEntry*int64(n) + 8*int64(l.width)); err != nil {
		return vec.SparseMatrix[T]{}, err
	}
	rowIndex, columnIndex, values := make([]int32, 0, n), make([]int32, 0, n), make([]T, 0, n)
	eachEntry(t, l, func(i, j int, v float64) {
		rowIndex, columnIndex, values = append(rowIndex, int32(i)), append(columnIndex, int32(j)), append(values, T(v))
	})
	return vec.SparseFromTriplets(rows, l.width, rowIndex, columnIndex, values)
}

// eachEntry visits the entries of A that are not 0.
func eachEntry(t *table.Table, l layout, visit func(i, j int, v float64)) {
	byColumn := make([]*predictor, len(t.Columns))
	for k, p := range l.predictors {
		if p.index >= 0 {
			byColumn[p.index] = &l.predictors[k]
		}
	}
	t.Each(func(i, j int, v float64) {
		switch p := byColumn[j]; {
		case p == nil:
		case p.Levels == nil && v != 0:
			visit(i, p.first, v)
		case p.Levels != nil && !p.hasBaseline:
			visit(i, p.first+int(v), 1)
		case p.Levels != nil && v > 0:
			visit(i, p.first+int(v)-1, 1)
		}
	})
}

// spread returns the standard deviation of column j.
func (a *design[T]) spread(j int) float64 {
	var stored []float64
	rows := a.dense.Rows
	for i := range rows {
		stored = append(stored, float64(a.dense.Data[i*a.dense.Stride+j]))
	}
	if a.isSparse() {
		rows = a.sparse.Rows
		for _, v := range a.sparse.Data[a.sparse.ColStart[j]:a.sparse.ColStart[j+1]] {
			stored = append(stored, float64(v))
		}
	}
	mean := vec.Sum(stored) / float64(rows)
	vec.Shift(stored, stored, -mean)
	return math.Hypot(vec.Norm2(stored), mean*math.Sqrt(float64(rows-len(stored)))) / math.Sqrt(float64(rows))
}

// rounded returns x in the type T, sharing its memory if it has that type.
func rounded[T vec.Float](x []float64) []T {
	if !floats.Single[T]() {
		return floats.Reinterpret[T](x)
	}
	y := make([]T, len(x))
	floats.Convert(y, x)
	return y
}
