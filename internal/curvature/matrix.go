package curvature

import (
	"unsafe"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// A matrix multiplies by the matrix of a loss in float64, whatever T is.
type matrix[T vec.Float] struct {
	*Loss[T]
	height  int       // of a band: the dense rows that are taken at a time
	buffer  []float64 // holds one
	partial []float64 // the product of one
}

// A band has about this many entries, to stay in the first-level cache, but at least as many
// rows as the kernels take at once.
const bandEntries, leastHeight = 2048, 4

func newMatrix[T vec.Float](l *Loss[T]) matrix[T] {
	m := matrix[T]{Loss: l}
	if l.Sparse == nil {
		m.height = max(leastHeight, bandEntries/max(1, l.Cols))
		m.buffer, m.partial = make([]float64, min(m.height, l.Rows)*l.Cols), make([]float64, l.Cols)
	}
	return m
}

// band returns the one that begins at the given row, in float64.
func (m *matrix[T]) band(top int) vec.Matrix[float64] {
	rows := min(m.height, m.Rows-top)
	if m.Cols == 0 {
		return vec.Matrix[float64]{Rows: rows}
	}
	a := linalg.Rows(m.Dense, top, top+rows)
	if !floats.Single[T]() {
		data := unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(a.Data))), len(a.Data))
		return vec.Matrix[float64]{Rows: rows, Cols: a.Cols, Data: data, Stride: a.Stride}
	}
	for i := range rows {
		row := a.Data[i*a.Stride:][:a.Cols]
		wide := m.buffer[i*a.Cols:][:len(row)]
		for j, entry := range row {
			wide[j] = float64(entry)
		}
	}
	return linalg.View(m.buffer, rows, a.Cols)
}

// mul sets dst = Ax.
func (m *matrix[T]) mul(dst, x []float64) {
	if a := m.Sparse; a != nil {
		floats.Clear(dst)
		for j, factor := range x {
			for k := a.ColStart[j]; k < a.ColStart[j+1] && factor != 0; k++ {
				dst[a.RowIndex[k]] += factor * float64(a.Data[k])
			}
		}
		return
	}
	for top := 0; top < m.Rows; top += m.height {
		band := m.band(top)
		vec.MatVec(dst[top:][:band.Rows], band, x)
	}
}

// mulTrans sets dst = Aᵀx.
func (m *matrix[T]) mulTrans(dst, x []float64) {
	floats.Clear(dst)
	if a := m.Sparse; a != nil {
		for j := range dst {
			for k := a.ColStart[j]; k < a.ColStart[j+1]; k++ {
				dst[j] += x[a.RowIndex[k]] * float64(a.Data[k])
			}
		}
		return
	}
	for top := 0; top < m.Rows; top += m.height {
		m.accumulate(dst, m.band(top), x[top:])
	}
}

// accumulate adds to dst the rows of band, each times its entry of x.
func (m *matrix[T]) accumulate(dst []float64, band vec.Matrix[float64], x []float64) {
	vec.MatTransVec(m.partial, band, x[:band.Rows])
	vec.Axpy(dst, 1, m.partial, dst)
}

// columnSums sets, in one pass over A, each of sums to Σᵢ weights[i]·A[i][j], with the
// entries of A squared for all but the first.
func (m *matrix[T]) columnSums(sums, weights [3][]float64) {
	for _, sum := range sums {
		floats.Clear(sum)
	}
	if a := m.Sparse; a != nil {
		for j := range m.Cols {
			for k := a.ColStart[j]; k < a.ColStart[j+1]; k++ {
				i, entry := a.RowIndex[k], float64(a.Data[k])
				sums[0][j] += weights[0][i] * entry
				sums[1][j] += weights[1][i] * entry * entry
				sums[2][j] += weights[2][i] * entry * entry
			}
		}
		return
	}
	for top := 0; top < m.Rows; top += m.height {
		band := m.band(top)
		m.accumulate(sums[0], band, weights[0][top:])
		squares := linalg.View(m.buffer, band.Rows, band.Cols)
		if band.Stride == band.Cols {
			entries := band.Data[:len(squares.Data)]
			vec.Mul(squares.Data, entries, entries)
		} else {
			for i := range band.Rows {
				vec.Mul(squares.Row(i), band.Row(i), band.Row(i))
			}
		}
		m.accumulate(sums[1], squares, weights[1][top:])
		m.accumulate(sums[2], squares, weights[2][top:])
	}
}

// termSizes sets dst[i] = Σⱼ |A[i][j]·x[j]|, which bounds the rounding of Ax.
func (m *matrix[T]) termSizes(dst, x []float64) {
	floats.Clear(dst)
	if a := m.Sparse; a != nil {
		for j, factor := range x {
			for k := a.ColStart[j]; k < a.ColStart[j+1]; k++ {
				dst[a.RowIndex[k]] += floats.Abs(factor * float64(a.Data[k]))
			}
		}
		return
	}
	for i := 0; i < m.Rows && m.Cols > 0; i++ {
		for j, entry := range m.Dense.Row(i) {
			dst[i] += floats.Abs(x[j] * float64(entry))
		}
	}
}
