package vec

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/race"
)

const (
	// pipelineRowBytes is the longest row of which L1 holds two blocks, x and grad.
	pipelineRowBytes = 4 << 10
	// backwardCols is a whole number of turns of the backward loop on any back end.
	backwardCols = 32
)

// LeastSquaresGradient sets grad = Aᵀ(Ax − b) and returns ½‖Ax − b‖². It reads A
// from memory once: a block of rows is added into the gradient while it is
// still in cache from its product with x.
func LeastSquaresGradient[T Float](grad []T, a Matrix[T], x, b []T) T {
	a.require(len(b), len(x))
	requireBeside(grad, x)
	requireApart(grad, b)
	a.checkProduct(grad, x)
	race.Read(b)
	floats.Clear(grad)
	if a.empty() {
		return dot(b, b) / 2
	}

	// Block i has row i of each quarter of A, which makes four long streams.
	if a.Rows >= blockRows && a.Cols <= pipelineRowBytes/sizeOf[T]() {
		return T(a.gradientPipeline(grad, x, b)) / 2
	}
	var total float64 // a float32 would lose accuracy over many blocks
	quarter, odd := a.Rows/blockRows, a.Rows%blockRows
	height, width := a.chunkShape()
	for i, blocks := 0, height/blockRows; i < quarter; i += blocks {
		if width < a.Cols {
			total += float64(a.gradientBlock(grad, x, b, i, quarter, blockRows))
		} else {
			total += float64(gradientLongRows(grad, a.Data[i*a.Stride:], a.Stride, quarter, min(blocks, quarter-i), a.Cols, a.Cols&^(backwardCols-1), x, b[i:]))
		}
	}
	if odd > 0 {
		total += float64(a.gradientBlock(grad, x, b, a.Rows-odd, 1, odd))
	}
	return T(total) / 2
}

// gradientPipeline adds Aᵀ(Ax − b) into grad and returns ‖Ax − b‖². The kernel
// needs the first block's residuals to start, and leaves the last block to be added.
func (m *Matrix[T]) gradientPipeline(grad, x, b []T) (total float64) {
	quarter, whole := m.Rows/blockRows, m.Rows&^(blockRows-1)
	var scratch [2*blockRows - 1]T
	residuals, odd := scratch[:blockRows], scratch[blockRows:][:m.Rows-whole]
	for j := range residuals {
		residuals[j] = -b[j*quarter]
	}
	dotRows(residuals, m.Data, quarter*m.Stride, blockRows, m.Cols, x)
	if len(odd) > 0 {
		scaleGo(odd, -1, b[whole:])
		dotRows(odd, m.Data[whole*m.Stride:], m.Stride, len(odd), m.Cols, x)
	}
	height, _ := m.chunkShape()
	for i, blocks := 1, height/blockRows; i < quarter; i += blocks {
		total += float64(gradientRows(grad, m.Data[(i-1)*m.Stride:], m.Stride, quarter, min(blocks, quarter-i), m.Cols, x, b[i:], residuals))
	}
	if len(odd) > 0 {
		addRows(grad, m.Data[whole*m.Stride:], m.Stride, len(odd), m.Cols, odd)
	}
	addRows(grad, m.Data[(quarter-1)*m.Stride:], quarter*m.Stride, blockRows, m.Cols, residuals)
	last := scratch[:blockRows+len(odd)]
	return total + float64(dotGo(last, last))
}

// gradientBlock adds the rows first, first+spacing, and so on into grad, in two
// passes of any length, and returns the sum of their squared residuals.
func (m *Matrix[T]) gradientBlock(grad, x, b []T, first, spacing, rows int) T {
	var scratch [blockRows]T
	residuals := scratch[:rows]
	for j := range residuals {
		residuals[j] = -b[first+j*spacing]
	}
	block := Matrix[T]{Rows: rows, Cols: m.Cols, Data: m.Data[first*m.Stride:], Stride: spacing * m.Stride}
	block.addProduct(residuals, x)
	block.addTransProduct(grad, residuals)
	return dotGo(residuals, residuals)
}

func gradientLongRowsGo[T Float](grad, a []T, stride, quarter, blocks, cols, _ int, x, b []T) (total T) {
	var residuals [blockRows]T
	for i := range blocks {
		for j := range residuals {
			residuals[j] = -b[i+j*quarter]
		}
		dotRowsGo(residuals[:], a[i*stride:], quarter*stride, blockRows, cols, x)
		addRowsGo(grad, a[i*stride:], quarter*stride, blockRows, cols, residuals[:])
		total += dotGo(residuals[:], residuals[:])
	}
	return total
}

// gradientRowsGo takes a block whose residuals are known and the given number
// of blocks after it. It adds all but the last into grad, returns the sum of
// their squared residuals, and leaves the last one's in residuals.
func gradientRowsGo[T Float](grad, a []T, stride, quarter, blocks, cols int, x, b, residuals []T) (total T) {
	for i := range blocks {
		total += dotGo(residuals, residuals)
		addRowsGo(grad, a[i*stride:], quarter*stride, blockRows, cols, residuals)
		for j := range residuals {
			residuals[j] = -b[i+j*quarter]
		}
		dotRowsGo(residuals, a[(i+1)*stride:], quarter*stride, blockRows, cols, x)
	}
	return total
}
