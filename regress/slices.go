package regress

import (
	"unsafe"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

func appendRange(list []int, first, end int) []int {
	for i := first; i < end; i++ {
		list = append(list, i)
	}
	return list
}

func isZero(x []float64) bool {
	for _, v := range x {
		if v != 0 {
			return false
		}
	}
	return true
}

// reinterpret returns x as a slice of another type of the same size.
func reinterpret[D, S vec.Float](x []S) []D {
	return unsafe.Slice((*D)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
}

// convert copies x to dst, which is as long.
func convert[D, S vec.Float](dst []D, x []S) {
	if floats.Single[D]() == floats.Single[S]() {
		floats.Copy(dst, reinterpret[D](x))
		return
	}
	for i, v := range x[:len(dst)] {
		dst[i] = D(v)
	}
}
