package tiles

// One call takes a block of A. Each of its columns may be a fresh page of dst,
// whose fault counts towards the pause.
const blockRows, blockCols = 256, 32

// Transpose sets dst = Aᵀ, where the rows of A lie stride apart.
func Transpose[T Float](dst Matrix[T], a []T, stride int) {
	inSquares(&dst, a, stride, func(i, j, rows, cols int) {
		transpose(dst.Data[j*dst.Stride+i:], dst.Stride, a[i*stride+j:], stride, rows, cols)
	})
}

// WidenTransposed is Transpose into float64.
func WidenTransposed[T Float](dst Matrix[float64], a []T, stride int) {
	inSquares(&dst, a, stride, func(i, j, rows, cols int) {
		widenTransposed(dst.Data[j*dst.Stride+i:], dst.Stride, a[i*stride+j:], stride, rows, cols)
	})
}

// inSquares covers A with blocks that are made of whole squares on any back end. A
// last square overlaps the one before it, and what is narrower than one is done in Go.
func inSquares[D, T Float](dst *Matrix[D], a []T, stride int, kernel func(i, j, rows, cols int)) {
	height, width, side := dst.Cols, dst.Rows, lineBytes/sizeOf[D]()
	if height < side || width < side {
		transposeGo(dst.Data, dst.Stride, a, stride, height, width)
		return
	}
	for j, cols := 0, 0; j < width; j += cols {
		j = min(j, width-side)
		cols = min(blockCols, (width-j)&^(side-1))
		for i, rows := 0, 0; i < height; i += rows {
			i = min(i, height-side)
			rows = min(blockRows, (height-i)&^(side-1))
			kernel(i, j, rows, cols)
		}
	}
}

func transposeGo[D, T Float](dst []D, dstStride int, a []T, stride, rows, cols int) {
	for i := range rows {
		for j := range cols {
			dst[j*dstStride+i] = D(a[i*stride+j])
		}
	}
}

func widenTransposedGo[T Float](dst []float64, dstStride int, a []T, stride, rows, cols int) {
	transposeGo(dst, dstStride, a, stride, rows, cols)
}
