package vec

import "github.com/proxstep/proxstep/internal/floats"

// The products keep a panel of B in cache while every row of A passes by.
const (
	panelDepth = 128 // rows of B in a panel of MatMul and MatTransMul
	panelBytes = 192 << 10
	dotLength  = 1024 // columns of B in a panel of MatMulTrans
	dotBand    = 3    // rows of A that share each load of B in MatMulTrans
)

// MatMul sets dst = A·B.
func MatMul[T Float](dst, a, b Matrix[T]) {
	a.require(dst.Rows, b.Rows)
	b.require(a.Cols, dst.Cols)
	dst.beginProduct(&a, &b)
	dst.addCombinations(a.Data, a.Stride, 1, &b)
}

// MatTransMul sets dst = Aᵀ·B.
func MatTransMul[T Float](dst, a, b Matrix[T]) {
	a.require(b.Rows, dst.Rows)
	b.require(a.Rows, dst.Cols)
	dst.beginProduct(&a, &b)
	dst.addCombinations(a.Data, 1, a.Stride, &b)
}

// MatMulTrans sets dst = A·Bᵀ.
func MatMulTrans[T Float](dst, a, b Matrix[T]) {
	a.require(dst.Rows, b.Cols)
	b.require(dst.Cols, a.Cols)
	dst.beginProduct(&a, &b)
	for k := 0; k < a.Cols; k += dotLength {
		cols := min(dotLength, a.Cols-k)
		height := panelBytes / sizeOf[T]() / max(cols, 32) &^ (blockRows - 1)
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

// beginProduct checks m as the destination of a product, and sets it to 0.
func (m *Matrix[T]) beginProduct(a, b *Matrix[T]) {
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
	if m.Stride == m.Cols {
		floats.Clear(m.Data[:m.Rows*m.Cols])
		return
	}
	for i := range m.Rows {
		floats.Clear(m.Row(i))
	}
}

// addCombinations adds Σₖ a[i*rowStep+k*colStep]·b.Row(k) to each row i of m.
func (m *Matrix[T]) addCombinations(a []T, rowStep, colStep int, b *Matrix[T]) {
	width := panelBytes / panelDepth / sizeOf[T]()
	for k := 0; k < b.Rows; k += panelDepth {
		for j := 0; j < m.Cols; j += width {
			panel, depth, cols := b.Data[k*b.Stride+j:], min(panelDepth, b.Rows-k), min(width, m.Cols-j)
			for i := 0; i < m.Rows; i += blockRows {
				combineRows(m.Data[i*m.Stride+j:], m.Stride, min(blockRows, m.Rows-i), cols, a[i*rowStep+k*colStep:], rowStep, colStep, panel, b.Stride, depth)
			}
		}
	}
}

func combineRowsGo[T Float](dst []T, dstStride, rows, cols int, a []T, rowStep, colStep int, b []T, bStride, depth int) {
	for i := range rows {
		row := dst[i*dstStride:][:cols]
		for k := range depth {
			axpyGo(row, a[i*rowStep+k*colStep], b[k*bStride:][:cols], row)
		}
	}
}

func dotRowsBandGo[T Float](dst []T, dstStride int, a []T, stride, rows, cols int, x []T, xStride, band int) {
	for i := range band {
		dotRowsGo(dst[i*dstStride:], a, stride, rows, cols, x[i*xStride:])
	}
}
