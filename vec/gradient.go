package vec

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/race"
)

const (
	// pipelineRowBytes is the longest row of which L1 holds two blocks, x and grad.
	pipelineRowBytes = 4 << 10
	// backwardCols is a whole number of turns of addBlockBackward on any back end.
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
	for i := range quarter {
		total += float64(a.gradientBlock(grad, x, b, i, quarter, blockRows))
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
// passes, and returns the sum of their squared residuals.
func (m *Matrix[T]) gradientBlock(grad, x, b []T, first, spacing, rows int) T {
	var scratch [blockRows]T
	residuals := scratch[:rows]
	for j := range residuals {
		residuals[j] = -b[first+j*spacing]
	}
	block := Matrix[T]{Rows: rows, Cols: m.Cols, Data: m.Data[first*m.Stride:], Stride: spacing * m.Stride}
	block.addProduct(residuals, x)

	// The second pass starts from the end, which is the part that is still in L1.
	if front := m.Cols &^ (backwardCols - 1); rows == blockRows && front <= matrixChunkBytes/sizeOf[T]()/blockRows {
		if front < m.Cols {
			addRows(grad[front:], block.Data[front:], block.Stride, rows, m.Cols-front, residuals)
		}
		addBlockBackward(grad, block.Data, block.Stride, front, residuals)
	} else {
		block.addTransProduct(grad, residuals)
	}
	return dotGo(residuals, residuals)
}

func addBlockBackwardGo[T Float](dst, a []T, stride, cols int, x []T) {
	addRowsGo(dst, a, stride, blockRows, cols, x)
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
