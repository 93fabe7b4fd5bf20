package vec

import "github.com/proxstep/proxstep/internal/floats"

// Rows this long are likely to come from main memory, where prefetching helps.
// In cache it only takes up load slots.
const prefetchRowBytes = 24 << 10

// LeastSquaresGradient sets grad = Aᵀ(Ax − b) and returns ½‖Ax − b‖². It reads A
// from memory once: a block of rows is added into the gradient while it is
// still in cache from its product with x.
func LeastSquaresGradient[T Float](grad []T, a Matrix[T], x, b []T) T {
	a.require(len(b), len(x))
	requireBeside(grad, x)
	requireApart(grad, b)
	a.checkProduct(grad, x)
	noteRead(b)
	floats.Clear(grad)
	if a.empty() {
		return dot(b, b) / 2
	}
	height, width := a.chunkShape()
	if a.Rows < 2*blockRows || width < a.Cols {
		return a.gradientByBlocks(grad, x, b) / 2
	}

	// The kernel is a pipeline. It needs the first block's residuals to start,
	// and leaves the last block to be added, along with any odd rows.
	var residuals [2*blockRows - 1]T
	for i := range blockRows {
		residuals[i] = -b[i]
	}
	dotRows(residuals[:], a.Data, a.Stride, blockRows, a.Cols, x)
	prefetch := 0
	if a.Cols >= prefetchRowBytes/sizeOf[T]() {
		prefetch = 1
	}
	var total float64 // a float32 would lose accuracy over many chunks
	whole := a.Rows &^ (blockRows - 1)
	for i := blockRows; i < whole; i += height {
		total += float64(gradientRows(grad, a.Data[(i-blockRows)*a.Stride:], a.Stride, min(height, whole-i), a.Cols, x, b[i:], residuals[:], prefetch))
	}
	last := residuals[:blockRows+a.Rows-whole]
	if whole < a.Rows {
		for i, v := range b[whole:] {
			last[blockRows+i] = -v
		}
		dotRows(last[blockRows:], a.Data[whole*a.Stride:], a.Stride, a.Rows-whole, a.Cols, x)
	}
	addRows(grad, a.Data[(whole-blockRows)*a.Stride:], a.Stride, len(last), a.Cols, last)
	return (T(total) + dotGo(last, last)) / 2
}

// gradientByBlocks serves matrices too short for the pipeline, or too wide for
// one call. It returns ‖Ax − b‖².
func (m *Matrix[T]) gradientByBlocks(grad, x, b []T) (total T) {
	var scratch [blockRows]T
	for i := 0; i < m.Rows; i += blockRows {
		block := Matrix[T]{Rows: min(blockRows, m.Rows-i), Cols: m.Cols, Data: m.Data[i*m.Stride:], Stride: m.Stride}
		residuals := scratch[:block.Rows]
		scaleGo(residuals, -1, b[i:])
		block.addProduct(residuals, x)
		block.addTransProduct(grad, residuals)
		total += dotGo(residuals, residuals)
	}
	return total
}

// gradientRowsGo takes a block whose residuals are known and the given number
// of rows after it. It adds all but the last block into grad, returns the sum of
// their squared residuals, and leaves the last block's in residuals.
func gradientRowsGo[T Float](grad, a []T, stride, rows, cols int, x, b, residuals []T, _ int) (total T) {
	residuals = residuals[:blockRows]
	for i := 0; i < rows; i += blockRows {
		total += dotGo(residuals, residuals)
		addRowsGo(grad, a[i*stride:], stride, blockRows, cols, residuals)
		scaleGo(residuals, -1, b[i:])
		dotRowsGo(residuals, a[(i+blockRows)*stride:], stride, blockRows, cols, x)
	}
	return total
}
