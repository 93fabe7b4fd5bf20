// Package tiles multiplies and transposes matrices, a tile of registers at a time.
// Its callers check the arguments and inform the race detector: nothing here does either.
package tiles

import (
	"unsafe"

	"golang.org/x/exp/constraints"

	"github.com/proxstep/proxstep/internal/floats"
)

// Float is the element type.
type Float = constraints.Float

// A Matrix is a vec.Matrix.
type Matrix[T Float] struct {
	Rows, Cols int
	Data       []T
	Stride     int
}

// Clear sets every entry to 0.
func (m Matrix[T]) Clear() {
	if m.Stride == m.Cols {
		floats.Clear(m.Data[:m.Rows*m.Cols])
		return
	}
	for i := 0; i < m.Rows && m.Cols > 0; i++ {
		floats.Clear(m.Data[i*m.Stride:][:m.Cols])
	}
}

// A Factor is a matrix with entry (i, j) at Data[i*RowStep+j*ColStep]. One step is 1.
type Factor[T Float] struct {
	Data             []T
	RowStep, ColStep int
}

// lineBytes is the size of a cache line, and of the widest vector.
const lineBytes = 64

func sizeOf[T Float]() int { return int(unsafe.Sizeof(T(0))) }

// Aligned returns x from its first cache line on, in the type T. Its length does
// not depend on the address of x, lest a result should.
func Aligned[T Float](x []float64) []T {
	bytes := len(x)*8 - lineBytes
	x = x[-uintptr(unsafe.Pointer(&x[0]))%lineBytes/8:]
	return unsafe.Slice((*T)(unsafe.Pointer(&x[0])), bytes/sizeOf[T]())
}
