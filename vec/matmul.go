package vec

import "github.com/proxstep/proxstep/internal/tiles"

// A·Bᵀ with few rows in A or B is taken as dot products, which spares transposing B.
// A panel of B then stays in cache while every row of A passes by.
const (
	dotBytes  = 192 << 10
	dotLength = 1024 // columns of B in a panel
	dotBand   = 3    // rows of A that share each load of B
	fewRows   = 32
)

// MatMul sets dst = A·B.
func MatMul[T Float](dst, a, b Matrix[T]) {
	a.require(dst.Rows, b.Rows)
	b.require(a.Cols, dst.Cols)
	dst.checkMatMul(&a, &b)
	tiles.Multiply((*tiles.Matrix[T])(&dst), a.factor(), b.factor(), a.Cols)
}

// MatTransMul sets dst = Aᵀ·B.
func MatTransMul[T Float](dst, a, b Matrix[T]) {
	a.require(b.Rows, dst.Rows)
	b.require(a.Rows, dst.Cols)
	dst.checkMatMul(&a, &b)
	tiles.Multiply((*tiles.Matrix[T])(&dst), a.transposedFactor(), b.factor(), a.Rows)
}

// MatMulTrans sets dst = A·Bᵀ.
func MatMulTrans[T Float](dst, a, b Matrix[T]) {
	a.require(dst.Rows, b.Cols)
	b.require(dst.Cols, a.Cols)
	dst.checkMatMul(&a, &b)
	if min(a.Rows, b.Rows) >= fewRows {
		tiles.Multiply((*tiles.Matrix[T])(&dst), a.factor(), b.transposedFactor(), a.Cols)
		return
	}
	tiles.Matrix[T](dst).Clear()
	for k := 0; k < a.Cols; k += dotLength {
		cols := min(dotLength, a.Cols-k)
		height := dotBytes / sizeOf[T]() / max(cols, 32) &^ (blockRows - 1)
		for j := 0; j < b.Rows; j += height {
			panel, rows := b.Data[j*b.Stride+k:], min(height, b.Rows-j)
			for i := 0; i < a.Rows; i += dotBand {
				into, x := dst.Data[i*dst.Stride+j:], a.Data[i*a.Stride+k:]
				if band := min(dotBand, a.Rows-i); band > 1 {
					dotRowsBand(into, dst.Stride, panel, b.Stride, rows, cols, x, a.Stride, band)
				} else {
					dotRows(into, panel, b.Stride, rows, cols, x)
				}
			}
		}
	}
}

// checkMatMul checks m as the destination of a product.
func (m *Matrix[T]) checkMatMul(a, b *Matrix[T]) {
	m.require(m.Rows, m.Cols)
	if m.empty() {
		return
	}
	if overlap(m.Data, a.Data) || overlap(m.Data, b.Data) {
		for i := range m.Rows {
			a.requireApart(m.Row(i))
			b.requireApart(m.Row(i))
		}
	}
	a.noteRead()
	b.noteRead()
	m.noteWrite()
}

func (m *Matrix[T]) factor() *tiles.Factor[T] {
	return &tiles.Factor[T]{Data: m.Data, RowStep: m.Stride, ColStep: 1}
}

func (m *Matrix[T]) transposedFactor() *tiles.Factor[T] {
	return &tiles.Factor[T]{Data: m.Data, RowStep: 1, ColStep: m.Stride}
}

func dotRowsBandGo[T Float](dst []T, dstStride int, a []T, stride, rows, cols int, x []T, xStride, band int) {
	for i := range band {
		dotRowsGo(dst[i*dstStride:], a, stride, rows, cols, x[i*xStride:])
	}
}
