package vec

import (
	"errors"
	"fmt"

	"github.com/proxstep/proxstep/internal/floats"
)

// A SparseMatrix is a matrix in compressed-column form. For each k from
// ColStart[j] up to ColStart[j+1], column j holds Data[k] in row RowIndex[k].
// Goroutines may share one as long as none writes to it.
type SparseMatrix[T Float] struct {
	Rows, Cols int
	ColStart   []int // Cols+1 offsets, from 0 to len(Data)
	RowIndex   []int // strictly ascending within a column
	Data       []T
}

// Validate returns an error unless the indices of m are as its fields describe.
// It does not look at the values.
func (m SparseMatrix[T]) Validate() error {
	switch {
	case m.Rows < 0 || m.Cols < 0:
		return fmt.Errorf("vec: sparse matrix has the negative shape %d × %d", m.Rows, m.Cols)
	case len(m.ColStart)-1 != m.Cols:
		return fmt.Errorf("vec: sparse matrix ColStart has %d offsets, and needs one more than its %d columns", len(m.ColStart), m.Cols)
	case len(m.RowIndex) != len(m.Data):
		return fmt.Errorf("vec: sparse matrix RowIndex has length %d but Data has length %d", len(m.RowIndex), len(m.Data))
	case m.ColStart[0] != 0 || m.ColStart[m.Cols] != len(m.Data):
		return errors.New("vec: sparse matrix ColStart must run from 0 to len(Data)")
	}
	for j := range m.Cols {
		start, end := m.ColStart[j], m.ColStart[j+1]
		if end < start || end > len(m.Data) {
			return fmt.Errorf("vec: sparse matrix ColStart is out of order at column %d", j)
		}
		previous := -1
		for _, i := range m.RowIndex[start:end] {
			if i <= previous || i >= m.Rows {
				return fmt.Errorf("vec: sparse matrix RowIndex %d in column %d is out of range, repeated or out of order", i, j)
			}
			previous = i
		}
	}
	return nil
}

// SparseMatVec sets dst = A·x, for an A that passes [SparseMatrix.Validate].
// Like its transpose it is plain Go on every back end, since its time goes into
// scattered memory accesses.
func SparseMatVec[T Float](dst []T, a SparseMatrix[T], x []T) {
	a.checkProduct(dst, x, len(dst), len(x))
	floats.Clear(dst)
	for j, factor := range x {
		rows, values := a.column(j)
		for k, i := range rows {
			dst[i] += factor * values[k]
		}
	}
}

// SparseMatTransVec sets dst = Aᵀ·x, for an A that passes [SparseMatrix.Validate].
func SparseMatTransVec[T Float](dst []T, a SparseMatrix[T], x []T) {
	a.checkProduct(dst, x, len(x), len(dst))
	for j := range dst {
		rows, values := a.column(j)
		var total T
		for k, i := range rows {
			total += values[k] * x[i]
		}
		dst[j] = total
	}
}

func (m *SparseMatrix[T]) column(j int) (rows []int, values []T) {
	rows = m.RowIndex[m.ColStart[j]:m.ColStart[j+1]]
	return rows, m.Data[m.ColStart[j]:][:len(rows)]
}

func (m *SparseMatrix[T]) checkProduct(dst, x []T, rows, cols int) {
	if m.Rows != rows || m.Cols != cols {
		panic(badShape)
	}
	if len(m.ColStart)-1 != cols || len(m.RowIndex) != len(m.Data) {
		panic(badMatrix)
	}
	requireApart(dst, x)
	requireApart(dst, m.Data)
}
