package storage

import (
	"github.com/proxstep/proxstep/internal/race"
	"github.com/proxstep/proxstep/vec"
)

// blockRows is how many rows the kernels take at once.
const blockRows = 4

// MatVec adds A·x to dst.
func MatVec[S Float](dst []float64, a vec.Matrix[S], x []float64) {
	checkProduct(dst, &a, x, len(dst), len(x))
	inChunks(a.Rows, a.Cols, func(i, j, rows, cols int) {
		dotRows(dst[i:], a.Data[i*a.Stride+j:], a.Stride, rows, cols, x[j:])
	})
}

// MatTransVec adds Aᵀ·x to dst.
func MatTransVec[S Float](dst []float64, a vec.Matrix[S], x []float64) {
	checkProduct(dst, &a, x, len(x), len(dst))
	inChunks(a.Rows, a.Cols, func(i, j, rows, cols int) {
		addRows(dst[j:], a.Data[i*a.Stride+j:], a.Stride, rows, cols, x[i:])
	})
}

// DotColumns adds a.Row(list[k])·x to each dst[k]. The rows of a are the columns
// of a regression.
func DotColumns[S Float](dst []float64, a vec.Matrix[S], list []int, x []float64) {
	checkListedProduct(dst, &a, list, x, len(dst), len(x))
	inChunks(len(list), a.Cols, func(i, j, rows, cols int) {
		dotListed(dst[i:], a.Data[j:], a.Stride, list[i:], rows, cols, x[j:])
	})
}

// AddColumns adds Σ x[k]·a.Row(list[k]) to dst.
func AddColumns[S Float](dst []float64, a vec.Matrix[S], list []int, x []float64) {
	checkListedProduct(dst, &a, list, x, len(x), len(dst))
	inChunks(len(list), a.Cols, func(i, j, rows, cols int) {
		addListed(dst[j:], a.Data[j:], a.Stride, list[i:], rows, cols, x[i:])
	})
}

func checkProduct[S Float](dst []float64, a *vec.Matrix[S], x []float64, rows, cols int) {
	requireShape(a, rows, cols)
	race.ReadRows(a.Data, a.Rows, a.Cols, a.Stride)
	race.Read(x)
	race.Write(dst)
}

func checkListedProduct[S Float](dst []float64, a *vec.Matrix[S], list []int, x []float64, rows, cols int) {
	if len(list) != rows {
		panic(badLength)
	}
	requireBelow(list, a.Rows)
	checkProduct(dst, a, x, a.Rows, cols)
}

// inChunks cuts a matrix into parts that one call of a kernel may take.
func inChunks(rows, cols int, do func(i, j, rows, cols int)) {
	height, width := chunkShape(rows, cols)
	for i := 0; i < rows; i += height {
		for j := 0; j < cols; j += width {
			do(i, j, min(height, rows-i), min(width, cols-j))
		}
	}
}

func chunkShape(rows, cols int) (height, width int) {
	// A short row costs more than its length: its sum, and a miss in the cache.
	const rowOverhead = 64
	width = min(cols, chunkEntries/blockRows-rowOverhead)
	if int64(rows)*int64(width+rowOverhead) <= chunkEntries {
		return rows, width // spares small matrices the division
	}
	return chunkEntries / (width + rowOverhead) &^ (blockRows - 1), width
}

func dotRowsGo[S Float](dst []float64, a []S, stride, rows, cols int, x []float64) {
	for i := range rows {
		dst[i] += dotGo(a[i*stride:][:cols], x)
	}
}

func addRowsGo[S Float](dst []float64, a []S, stride, rows, cols int, x []float64) {
	for i := range rows {
		axpyGo(dst[:cols], x[i], a[i*stride:])
	}
}

func dotListedGo[S Float](dst []float64, a []S, stride int, list []int, rows, cols int, x []float64) {
	for k, i := range list[:rows] {
		dst[k] += dotGo(a[i*stride:][:cols], x)
	}
}

func addListedGo[S Float](dst []float64, a []S, stride int, list []int, rows, cols int, x []float64) {
	for k, i := range list[:rows] {
		axpyGo(dst[:cols], x[k], a[i*stride:])
	}
}
