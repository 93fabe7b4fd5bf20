package design

import (
	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

const (
	// A Gram matrix is filled in bands of this many rows, each of which stops at
	// the diagonal.
	gramBand = 12

	// A matrix product is this many times as fast as the vector kernels.
	productSpeed = 4
)

// ExtendGram completes the Gram matrix of some columns, given its leading block for
// the known ones. It reports whether the budget let it finish.
func (v *View) ExtendGram(gram vec.Matrix[float64], columns []int, known int, b *deadline.Budget) bool {
	if v.HasGram() && v.weights == nil {
		return v.lookUpGram(gram, columns, known, b)
	}
	if known == len(columns) {
		return true
	}
	if !v.storage.products(gram, columns, known, v.roots, v.scratch, b) {
		return false
	}
	factors, offsets := floats.Gather(v.byColumn, v.factors, columns), v.band
	if v.offsets != nil {
		floats.Gather(offsets, v.offsets, columns)
	}
	for i := known; i < len(columns); i++ {
		row := gram.Row(i)[:i+1]
		vec.Scale(row, factors[i], row)
		if vec.Mul(row, row, factors[:i+1]); v.offsets != nil {
			vec.Axpy(row, -offsets[i]*v.total, offsets[:i+1], row)
		}
		if !b.Spend(3 * len(row)) {
			return false
		}
	}
	return mirror(gram, known, b)
}

// lookUpGram is ExtendGram from the whole Gram matrix.
func (v *View) lookUpGram(gram vec.Matrix[float64], columns []int, known int, b *deadline.Budget) bool {
	data, stride := gram.Data, gram.Stride
	for i := known; i < len(columns); i++ {
		from, to := v.Gram.Row(columns[i]), data[i*stride:][:i+1]
		for k, other := range columns[:i+1] {
			product := from[other]
			to[k], data[k*stride+i] = product, product
		}
		if !b.Spend(2 * deadline.GatherWork * len(to)) {
			return false
		}
	}
	return true
}

// addPanel adds the products over depth rows of A to the lower triangle of gram,
// from row known on; the first panel replaces what is there. multiply sets a tile
// to the products that belong at the given place. addPanel reports whether the
// budget let it finish.
func addPanel(gram vec.Matrix[float64], known, depth int, first bool, multiply func(tile vec.Matrix[float64], row, col int), scratch []float64, b *deadline.Budget) bool {
	width := gram.Cols
	if b != nil {
		width = productSpeed * deadline.PollWork / (gramBand * depth) &^ 3
	}
	for row := known; row < gram.Rows; row += gramBand {
		end := min(row+gramBand, gram.Rows)
		band := linalg.View(scratch, end-row, end)
		if first {
			band.Data, band.Stride = gram.Data[row*gram.Stride:], gram.Stride
		}
		for col := 0; col < end; col += width {
			tile := band
			tile.Data, tile.Cols = band.Data[col:], min(width, end-col)
			if multiply(tile, row, col); !b.Spend(tile.Rows * tile.Cols * depth) {
				return false
			}
		}
		for i := 0; i < band.Rows && !first; i++ {
			sums := gram.Row(row + i)[:end]
			vec.Axpy(sums, 1, band.Row(i), sums)
		}
	}
	return true
}

// mirror copies the lower triangle of gram, from row first on, to the upper. It
// reports whether the budget let it finish.
func mirror(gram vec.Matrix[float64], first int, b *deadline.Budget) bool {
	for j := range gram.Rows {
		row := gram.Row(j)
		for i := max(first, j+1); i < len(row); i++ {
			row[i] = gram.Data[i*gram.Stride+j]
		}
		if !b.Spend(deadline.GatherWork * (len(row) - max(first, j))) {
			return false
		}
	}
	return true
}
