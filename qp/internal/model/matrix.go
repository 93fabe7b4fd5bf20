package model

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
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
	if m.sparse = m.start != nil && compress(m, a); !m.sparse {
		for j := range a.Cols {
			m.columns[j] = int32(j)
		}
		if a.Stride == a.Cols {
			floats.Convert(m.dense.Data, a.Data[:len(m.dense.Data)])
		} else {
			for i := range a.Rows {
				floats.Convert(m.dense.Row(i), a.Row(i))
			}
		}
	}
	return vec.AllFinite(m.dense.Data[:m.Entries()])
}

// compress stores the entries of a that are not 0, unless there are too many.
func compress[T vec.Float](m *Matrix, a vec.Matrix[T]) bool {
	count := 0
	for i := range a.Rows {
		// A dense matrix shows itself early, by filling far more than its share.
		if count > (i+a.Rows/8)*a.Cols/2 {
			return false
		}
		row := a.Row(i)
		for j := nextNonzero(row, 0); j < len(row); j = nextNonzero(row, j+1) {
			if count == len(m.columns) {
				return false
			}
			m.columns[count], m.dense.Data[count] = int32(j), float64(row[j])
			count++
		}
		m.start[i+1] = int32(count)
	}
	return true
}

// nextNonzero returns the index of the first entry from j on that is not 0, or len(row).
func nextNonzero[T vec.Float](row []T, j int) int {
	bits := func(v T) uint64 { return math.Float64bits(float64(v)) }
	for ; j+8 <= len(row); j += 8 {
		r := (*[8]T)(row[j:])
		if (bits(r[0])|bits(r[1])|bits(r[2])|bits(r[3])|bits(r[4])|bits(r[5])|bits(r[6])|bits(r[7]))<<1 != 0 {
			break
		}
	}
	for j < len(row) && row[j] == 0 {
		j++
	}
	return j
}

// Dense returns the matrix, and whether it is stored with its zeros.
func (m *Matrix) Dense() (vec.Matrix[float64], bool) { return m.dense, !m.sparse }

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
		vec.MatVec(dst, m.dense, x)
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
		vec.MatTransVec(dst, m.dense, y)
		return
	}
	clear(dst)
	for i, factor := range y {
		if factor != 0 {
			columns, values := m.Row(i)
			for k, j := range columns {
				dst[j] += factor * values[k]
			}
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
