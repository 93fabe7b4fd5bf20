package design

import (
	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// dense stores Aᵀ, so that each column of A is contiguous.
type dense struct{ columns vec.Matrix[float64] }

const (
	// Columns are copied about this many entries at a time, and prepared while
	// they are still in cache.
	copyBlock = 16 << 10

	// A Gram matrix is summed over panels of this many rows of A.
	densePanel = 512
)

func newDense[T vec.Float](m *Matrix, a vec.Matrix[T]) (*dense, error) {
	d := &dense{linalg.NewAlignedMatrix[float64](a.Cols, a.Rows)}
	var scratch []float64
	if m.Standardize && !m.Intercept {
		scratch = make([]float64, a.Rows)
	}
	width := max(16, copyBlock/a.Rows&^7)
	for first := 0; first < a.Cols; first += width {
		block := linalg.Rows(d.columns, first, min(first+width, a.Cols))
		transpose(block, a.Data[first:], a.Stride)
		for j := range block.Rows {
			if err := m.prepareColumn(first+j, block.Row(j), scratch); err != nil {
				return nil, err
			}
		}
	}
	return d, nil
}

// transpose sets entry (j, i) of dst to data[i*stride+j].
func transpose[T vec.Float](dst vec.Matrix[float64], data []T, stride int) {
	row := func(i int) []T { return data[i*stride:][:dst.Rows] }
	i := 0
	for ; i+4 <= dst.Cols; i += 4 {
		a, b, c, d := row(i), row(i+1), row(i+2), row(i+3)
		for j, at := 0, i; j < len(a); j, at = j+1, at+dst.Stride {
			out := dst.Data[at : at+4 : at+4]
			out[0], out[1], out[2], out[3] = float64(a[j]), float64(b[j]), float64(c[j]), float64(d[j])
		}
	}
	for ; i < dst.Cols; i++ {
		for j, v := range row(i) {
			dst.Data[j*dst.Stride+i] = float64(v)
		}
	}
}

func (d *dense) columnWork() int  { return d.columns.Cols }
func (d *dense) productWork() int { return 1 + d.columns.Cols/productSpeed }
func (d *dense) panelLength() int { return min(densePanel, d.columns.Stride) }

func (d *dense) column(j int) []float64 { return d.columns.Data[j*d.columns.Stride:][:d.columns.Cols] }

func (d *dense) dot(j int, r []float64) float64 { return vec.Dot(d.column(j), r) }

func (d *dense) add(j int, multiple float64, r []float64) { vec.Axpy(r, multiple, d.column(j), r) }

func (d *dense) addWeighted(j int, multiple float64, r, weights []float64, s *scratch) {
	vec.Mul(s.byRow, d.column(j), weights)
	vec.Axpy(r, multiple, s.byRow, r)
}

func (d *dense) squares(j int, weights []float64, s *scratch) float64 {
	vec.Mul(s.byRow, d.column(j), weights)
	return d.dot(j, s.byRow)
}

func (d *dense) dots(dst, r []float64, _ *scratch, b *deadline.Budget) bool {
	return inBatches(len(dst), d.columnWork(), b, func(first, end int) {
		vec.MatVec(dst[first:end], linalg.Rows(d.columns, first, end), r)
	})
}

func (d *dense) dotsOf(dst []float64, columns []int, r []float64, _ *scratch, b *deadline.Budget) bool {
	return dotEach(d, dst, columns, r, b)
}

func (d *dense) combine(dst, multiples []float64, columns []int, _ *scratch, b *deadline.Budget) bool {
	return addEach(d, dst, multiples, columns, b)
}

func (d *dense) products(gram vec.Matrix[float64], columns []int, known int, roots []float64, s *scratch, b *deadline.Budget) bool {
	panel := linalg.View(s.panel, len(columns), d.panelLength())
	for top := 0; top < d.columns.Cols; top += densePanel {
		panel.Cols = min(densePanel, d.columns.Cols-top)
		for i, j := range columns {
			if part := d.column(j)[top:][:panel.Cols]; roots == nil {
				copy(panel.Row(i), part)
			} else {
				vec.Mul(panel.Row(i), part, roots[top:][:panel.Cols])
			}
			if !b.Spend(panel.Cols) {
				return false
			}
		}
		multiply := func(tile vec.Matrix[float64], row, col int) {
			vec.MatMulTrans(tile, linalg.Rows(panel, row, row+tile.Rows), linalg.Rows(panel, col, col+tile.Cols))
		}
		if !addPanel(gram, known, panel.Cols, top == 0, multiply, s.band, b) {
			return false
		}
	}
	return true
}
