package regress

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// dense stores Aᵀ, so that each column of A is contiguous.
type dense struct{ columns vec.Matrix[float64] }

const (
	// Columns are copied about this many entries at a time, and normalised while
	// they are still in cache.
	copyBlock = 16 << 10

	// A Gram matrix is summed over panels of gramPanel rows of A, and filled in
	// bands of gramBand rows, each of which stops at the diagonal.
	gramPanel = 512
	gramBand  = 12

	// A matrix product does this much work in the time that vector kernels do pollWork.
	tileWork = 4 * pollWork
)

func newDense[T vec.Float](p *problem, a vec.Matrix[T]) (design, error) {
	d := &dense{linalg.NewAlignedMatrix[float64](a.Cols, a.Rows)}
	var scratch []float64
	if p.standardize && !p.intercept {
		scratch = make([]float64, a.Rows)
	}
	width := max(16, copyBlock/a.Rows&^7)
	for first := 0; first < a.Cols; first += width {
		block := linalg.Rows(d.columns, first, min(first+width, a.Cols))
		transpose(block, a.Data[first:], a.Stride)
		for j := range block.Rows {
			if err := p.prepareColumn(first+j, block.Row(j), scratch); err != nil {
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

func (d *dense) dot(j int, r *residual) float64 { return vec.Dot(d.columns.Row(j), r.values) }

func (d *dense) add(j int, factor float64, r *residual) {
	vec.Axpy(r.values, factor, d.columns.Row(j), r.values)
}

func (d *dense) dots(dst []float64, first int, r *residual) {
	vec.MatVec(dst, linalg.Rows(d.columns, first, first+len(dst)), r.values)
}

func (d *dense) columnWork() int { return d.columns.Cols }

func (d *dense) suitsWholeGram() bool {
	return suitsWholeGram(d.columns.Cols, d.columns.Rows)
}

func (d *dense) gramScratch(size int) []float64 {
	return make([]float64, size*(min(gramPanel, d.columns.Stride)+gramBand))
}

func (d *dense) extendGram(gram vec.Matrix[float64], columns []int, known int, scratch []float64, b *budget) {
	size, rows := len(columns), d.columns.Cols
	panel := linalg.View(scratch, size, min(gramPanel, d.columns.Stride))
	products := scratch[len(panel.Data):]
	for i := known; i < size; i++ {
		floats.Clear(gram.Row(i))
	}
	for top := 0; top < rows; top += gramPanel {
		panel.Cols = min(gramPanel, rows-top)
		for i, j := range columns {
			copy(panel.Row(i), d.columns.Row(j)[top:])
			if !b.spend(panel.Cols) {
				return
			}
		}
		for first := known; first < size; first += gramBand {
			end := min(first+gramBand, size)
			band := linalg.View(products, end-first, end)
			if !multiplyBand(band, linalg.Rows(panel, first, end), panel, b) {
				return
			}
			addBand(gram, first, band)
		}
	}
	mirror(gram, known, b)
}

// multiplyBand sets band to the products of the rows of left with the leading rows
// of right, a tile at a time. It reports whether the budget let it finish.
func multiplyBand(band, left, right vec.Matrix[float64], b *budget) bool {
	width := tileWork / (gramBand * left.Cols) &^ 3
	for first := 0; first < band.Cols; first += width {
		tile := band
		tile.Data, tile.Cols = band.Data[first:], min(width, band.Cols-first)
		vec.MatMulTrans(tile, left, linalg.Rows(right, first, first+tile.Cols))
		if !b.spend(tile.Rows * tile.Cols * left.Cols) {
			return false
		}
	}
	return true
}
