package model

import (
	"math"
	"math/bits"
	"slices"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/small"
	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

// A Matrix is a copy of a dense matrix that leaves the zeros out if it has many.
type Matrix struct {
	dense  vec.Matrix[float64] // its Data holds the entries of either form
	sparse bool
	start  []int32 // of each sparse row, in columns and Data
	// columns has the column of each sparse entry, or else counts from 0 to Cols.
	columns []int32
}

const (
	// sparseShare is how many entries a vector kernel takes in the time of a scattered one.
	sparseShare = deadline.GatherWork
	// Below smallMatrix entries a dense product costs little more than its call.
	smallMatrix = 1024
)

func (m *Matrix) reserve(arena *linalg.Arena, rows, cols int) {
	m.dense = vec.Matrix[float64]{Rows: rows, Cols: cols, Stride: cols, Data: linalg.Take[float64](arena, rows*cols)}
	m.start, m.columns = nil, nil
	if rows*cols < smallMatrix {
		m.columns = linalg.Take[int32](arena, cols)
		return
	}
	m.start, m.columns = linalg.Take[int32](arena, rows+1), linalg.Take[int32](arena, max(cols, rows*cols/sparseShare))
}

// load copies a, and reports whether it is finite.
func load[T vec.Float](m *Matrix, a vec.Matrix[T]) bool {
	if m.sparse = m.start != nil; m.sparse && floats.Single[T]() {
		copyDense(m, a)
		m.sparse = m.compress(m.dense.Data, a.Cols)
	} else if m.sparse {
		m.sparse = m.compress(floats.Reinterpret[float64](a.Data), a.Stride)
	}
	if !m.sparse {
		for j := range a.Cols {
			m.columns[j] = int32(j)
		}
		copyDense(m, a)
	}
	return vec.AllFinite(m.dense.Data[:m.Entries()])
}

func copyDense[T vec.Float](m *Matrix, a vec.Matrix[T]) {
	if a.Stride == a.Cols {
		storage.Widen(m.dense.Data, a.Data[:len(m.dense.Data)])
		return
	}
	for i := range a.Rows {
		storage.Widen(m.dense.Row(i), a.Row(i))
	}
}

// compress stores the entries that are not 0, unless there are too many. They may come
// from the matrix's own memory.
func (m *Matrix) compress(data []float64, stride int) bool {
	rows, cols := m.dense.Rows, m.dense.Cols
	columns, values := m.columns, m.dense.Data[:len(m.columns)]
	// A span is a row, or all of them if there are no gaps.
	spans, length := rows, cols
	if stride == cols {
		spans, length = 1, rows*cols
	}
	row, count := 0, 0
	for span := range spans {
		for from, end := span*stride, span*stride+length; from < end; from += small.WordBits {
			word := small.Nonzeros(data[from:end])
			if word == 0 {
				continue
			}
			// A dense matrix shows itself early, by filling far more than its share.
			if count+bits.OnesCount64(word) > min(len(columns), (row+1+rows/16)*cols/2+small.WordBits) {
				return false
			}
			for ; word != 0; word &= word - 1 {
				at := from + bits.TrailingZeros64(word)
				for ; at >= (row+1)*stride; row++ {
					m.start[row+1] = int32(count)
				}
				columns[count], values[count] = int32(at-row*stride), data[at]
				count++
			}
		}
	}
	for ; row < rows; row++ {
		m.start[row+1] = int32(count)
	}
	return true
}

// Entries returns the number of entries that are stored.
func (m *Matrix) Entries() int {
	if m.sparse {
		return int(m.start[m.dense.Rows])
	}
	return len(m.dense.Data)
}

// Work returns the cost of a product, in the units of a [deadline.Budget].
func (m *Matrix) Work() int {
	if m.sparse {
		return sparseShare * (m.Entries() + 2*m.dense.Rows)
	}
	return deadline.CallWork + m.Entries() + sparseShare*m.dense.Rows
}

// Row returns the stored entries of row i, which may include zeros, and their columns.
func (m *Matrix) Row(i int) (columns []int32, values []float64) {
	if m.sparse {
		columns = m.columns[m.start[i]:m.start[i+1]]
		return columns, m.dense.Data[m.start[i]:][:len(columns)]
	}
	columns = m.columns[:m.dense.Cols]
	return columns, m.dense.Data[i*len(columns):][:len(columns)]
}

// CopyRow sets dst to row i, zeros included.
func (m *Matrix) CopyRow(dst []float64, i int) {
	columns, values := m.Row(i)
	if !m.sparse {
		copy(dst, values)
		return
	}
	clear(dst)
	for k, j := range columns {
		dst[j] = values[k]
	}
}

// Mul sets dst = M·x.
func (m *Matrix) Mul(dst, x []float64) {
	if !m.sparse {
		small.MatVec(dst, m.dense.Data, m.dense.Stride, x)
		return
	}
	columns := m.columns
	values, k := m.dense.Data[:len(columns)], 0
	for i, end := range m.start[1:][:len(dst)] {
		var sum float64
		for ; k < int(end); k++ {
			sum += values[k] * x[columns[k]]
		}
		dst[i] = sum
	}
}

// MulTrans sets dst = Mᵀ·y.
func (m *Matrix) MulTrans(dst, y []float64) {
	if !m.sparse {
		small.MatTransVec(dst, m.dense.Data, m.dense.Stride, y)
		return
	}
	clear(dst)
	columns, values, k := m.columns, m.dense.Data[:len(m.columns)], 0
	for i, end := range m.start[1:][:len(y)] {
		for factor := y[i]; k < int(end); k++ {
			dst[columns[k]] += factor * values[k]
		}
	}
}

// AbsDot returns Σ |M[i][j]·x[j]|, the size of the terms of one entry of M·x.
func (m *Matrix) AbsDot(i int, x []float64) (sum float64) {
	columns, values := m.Row(i)
	for k, j := range columns {
		sum += math.Abs(values[k] * x[j])
	}
	return sum
}

// AbsMul sets dst = |M|·|x|.
func (m *Matrix) AbsMul(dst, x []float64) {
	if !m.sparse {
		small.AbsMatVec(dst, m.dense.Data, m.dense.Stride, x)
		return
	}
	for i := range dst {
		dst[i] = m.AbsDot(i, x)
	}
}

// AddAbsTrans adds |M|ᵀ·|y| to dst.
func (m *Matrix) AddAbsTrans(dst, y []float64) {
	for i, factor := range y {
		if factor != 0 {
			columns, values := m.Row(i)
			for k, j := range columns {
				dst[j] += math.Abs(factor * values[k])
			}
		}
	}
}

// find returns the stored entry (i, j), or nil.
func (m *Matrix) find(i, j int) *float64 {
	columns, values := m.Row(i)
	if !m.sparse {
		return &values[j]
	}
	if k, found := slices.BinarySearch(columns, int32(j)); found {
		return &values[k]
	}
	return nil
}

func (m *Matrix) at(i, j int) float64 {
	if entry := m.find(i, j); entry != nil {
		return *entry
	}
	return 0
}
