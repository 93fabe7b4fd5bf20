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
	widened []float64 // a band of rows of a dense float32 matrix
	partial []float64 // the product of one band
}

// bandEntries is the size of a band that stays in the first-level cache.
const bandEntries = 2048

func newMatrix[T vec.Float](l *Loss[T]) matrix[T] {
	m := matrix[T]{Loss: l}
	if l.Sparse == nil {
		m.partial = make([]float64, l.Cols)
		if floats.Single[T]() {
			m.widened = make([]float64, min(l.Rows*l.Cols, max(bandEntries, l.Cols)))
		}
	}
	return m
}

// band returns as many dense rows from top on as it can, in float64.
func (m *matrix[T]) band(top int) vec.Matrix[float64] {
	a := m.Dense
	if m.Cols == 0 {
		return vec.Matrix[float64]{Rows: m.Rows}
	}
	if !floats.Single[T]() {
		data := unsafe.Slice((*float64)(unsafe.Pointer(unsafe.SliceData(a.Data))), len(a.Data))
		return vec.Matrix[float64]{Rows: a.Rows, Cols: a.Cols, Data: data, Stride: a.Stride}
	}
	band := linalg.View(m.widened, min(m.Rows-top, len(m.widened)/m.Cols), m.Cols)
	for i := range band.Rows {
		row := a.Row(top + i)
		wide := band.Data[i*m.Cols:][:len(row)]
		for j, entry := range row {
			wide[j] = float64(entry)
		}
	}
	return band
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
	for top := 0; top < m.Rows; {
		band := m.band(top)
		vec.MatVec(dst[top:][:band.Rows], band, x)
		top += band.Rows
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
	for top := 0; top < m.Rows; {
		band := m.band(top)
		vec.MatTransVec(m.partial, band, x[top:][:band.Rows])
		vec.Axpy(dst, 1, m.partial, dst)
		top += band.Rows
	}
}

// columnSquares sets dst[j] = Σᵢ weights[i]·A[i][j]².
func (m *matrix[T]) columnSquares(dst, weights []float64) {
	floats.Clear(dst)
	if a := m.Sparse; a != nil {
		for j := range dst {
			for k := a.ColStart[j]; k < a.ColStart[j+1]; k++ {
				dst[j] += weights[a.RowIndex[k]] * float64(a.Data[k]) * float64(a.Data[k])
			}
		}
		return
	}
	for i := 0; i < m.Rows && m.Cols > 0; i++ {
		weight := weights[i]
		for j, entry := range m.Dense.Row(i) {
			dst[j] += weight * float64(entry) * float64(entry)
		}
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
