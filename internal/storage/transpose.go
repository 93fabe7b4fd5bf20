package storage

import (
	"unsafe"

	"github.com/proxstep/proxstep/internal/race"
	"github.com/proxstep/proxstep/vec"
)

const (
	// One call takes a tile of A. Each of its columns may be a fresh page of dst,
	// whose fault counts towards the pause.
	tileRows, tileCols = 256, 32

	widestVectorBytes = 64
)

// Transpose sets dst = Aᵀ.
func Transpose[S Float](dst, a vec.Matrix[S]) {
	inSquares(&dst, &a, func(i, j, rows, cols int) {
		transpose(dst.Data[j*dst.Stride+i:], dst.Stride, a.Data[i*a.Stride+j:], a.Stride, rows, cols)
	})
}

// WidenTransposed sets dst = Aᵀ.
func WidenTransposed[S Float](dst vec.Matrix[float64], a vec.Matrix[S]) {
	inSquares(&dst, &a, func(i, j, rows, cols int) {
		widenTransposed(dst.Data[j*dst.Stride+i:], dst.Stride, a.Data[i*a.Stride+j:], a.Stride, rows, cols)
	})
}

// inSquares covers a with tiles that are made of whole squares on any back end. A
// last square overlaps the one before it, and what is narrower than one is done in Go.
func inSquares[D, S Float](dst *vec.Matrix[D], a *vec.Matrix[S], kernel func(i, j, rows, cols int)) {
	requireShape(a, dst.Cols, dst.Rows)
	requireShape(dst, a.Cols, a.Rows)
	race.ReadRows(a.Data, a.Rows, a.Cols, a.Stride)
	race.WriteRows(dst.Data, dst.Rows, dst.Cols, dst.Stride)
	side := widestVectorBytes / int(unsafe.Sizeof(D(0)))
	if a.Rows < side || a.Cols < side {
		transposeGo(dst.Data, dst.Stride, a.Data, a.Stride, a.Rows, a.Cols)
		return
	}
	for j, cols := 0, 0; j < a.Cols; j += cols {
		j = min(j, a.Cols-side)
		cols = min(tileCols, (a.Cols-j)&^(side-1))
		for i, rows := 0, 0; i < a.Rows; i += rows {
			i = min(i, a.Rows-side)
			rows = min(tileRows, (a.Rows-i)&^(side-1))
			kernel(i, j, rows, cols)
		}
	}
}

func transposeGo[D, S Float](dst []D, dstStride int, a []S, stride, rows, cols int) {
	for i := range rows {
		for j := range cols {
			dst[j*dstStride+i] = D(a[i*stride+j])
		}
	}
}

func widenTransposedGo[S Float](dst []float64, dstStride int, a []S, stride, rows, cols int) {
	transposeGo(dst, dstStride, a, stride, rows, cols)
}
