package vec

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/race"
)

// blockRows is how many rows the matrix kernels take at once. They share each
// load of the vector, and give the CPU as many independent chains of additions.
const blockRows = 4

// MatVec sets dst = A·x.
func MatVec[T Float](dst []T, a Matrix[T], x []T) {
	a.require(len(dst), len(x))
	a.checkProduct(dst, x)
	floats.Clear(dst)
	a.addProduct(dst, x)
}

// MatTransVec sets dst = Aᵀ·x.
func MatTransVec[T Float](dst []T, a Matrix[T], x []T) {
	a.require(len(x), len(dst))
	a.checkProduct(dst, x)
	floats.Clear(dst)
	a.addTransProduct(dst, x)
}

func (m *Matrix[T]) checkProduct(dst, x []T) {
	m.requireApart(dst)
	requireApart(dst, x)
	m.noteRead()
	race.Read(x)
	race.Write(dst)
}

// addProduct adds m·x to dst, a chunk at a time.
func (m *Matrix[T]) addProduct(dst, x []T) {
	height, width := m.chunkShape()
	for i := 0; i < m.Rows; i += height {
		for j := 0; j < m.Cols; j += width {
			dotRows(dst[i:], m.Data[i*m.Stride+j:], m.Stride, min(height, m.Rows-i), min(width, m.Cols-j), x[j:])
		}
	}
}

// addTransProduct adds mᵀ·x to dst, a chunk at a time.
func (m *Matrix[T]) addTransProduct(dst, x []T) {
	height, width := m.chunkShape()
	for i := 0; i < m.Rows; i += height {
		for j := 0; j < m.Cols; j += width {
			addRows(dst[j:], m.Data[i*m.Stride+j:], m.Stride, min(height, m.Rows-i), min(width, m.Cols-j), x[i:])
		}
	}
}

// chunkShape returns the largest part of m that one call of a kernel may take.
// Unless that is all of m, its height is a multiple of blockRows.
func (m *Matrix[T]) chunkShape() (height, width int) {
	// A short row costs more than its length: its sum, and a whole cache line.
	const rowOverhead = 32
	budget := matrixChunkBytes / sizeOf[T]()
	width = min(m.Cols, budget/blockRows)
	if m.Rows <= budget && int64(m.Rows)*int64(width+rowOverhead) <= int64(budget) {
		return m.Rows, width
	}
	return max(blockRows, budget/(width+rowOverhead)&^(blockRows-1)), width
}

// The twins take whole blocks too, since one row at a time is thrice as slow.

func dotRowsGo[T Float](dst, a []T, stride, rows, cols int, x []T) {
	i, x := 0, x[:cols]
	for ; i+blockRows <= rows; i += blockRows {
		r0, r1, r2, r3 := blockOf(a[i*stride:], stride, cols)
		var t0, t1, t2, t3 T
		for j, v := range x {
			t0, t1, t2, t3 = t0+r0[j]*v, t1+r1[j]*v, t2+r2[j]*v, t3+r3[j]*v
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = dst[i]+t0, dst[i+1]+t1, dst[i+2]+t2, dst[i+3]+t3
	}
	for ; i < rows; i++ {
		dst[i] += dotGo(a[i*stride:][:cols], x)
	}
}

func addRowsGo[T Float](dst, a []T, stride, rows, cols int, x []T) {
	i, dst := 0, dst[:cols]
	for ; i+blockRows <= rows; i += blockRows {
		r0, r1, r2, r3 := blockOf(a[i*stride:], stride, cols)
		f0, f1, f2, f3 := x[i], x[i+1], x[i+2], x[i+3]
		for j := range dst {
			dst[j] += f0*r0[j] + f1*r1[j] + f2*r2[j] + f3*r3[j]
		}
	}
	for ; i < rows; i++ {
		axpyGo(dst, x[i], a[i*stride:][:cols], dst)
	}
}

func blockOf[T Float](a []T, stride, cols int) (r0, r1, r2, r3 []T) {
	return a[:cols], a[stride:][:cols], a[2*stride:][:cols], a[3*stride:][:cols]
}
