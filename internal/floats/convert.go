package floats

import (
	"unsafe"

	"golang.org/x/exp/constraints"
)

// Reinterpret returns x as a slice of another type of the same size.
func Reinterpret[D, S constraints.Float](x []S) []D {
	return unsafe.Slice((*D)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
}

// Convert copies x to dst, which is as long.
func Convert[D, S constraints.Float](dst []D, x []S) {
	if Single[D]() == Single[S]() {
		Copy(dst, Reinterpret[D](x))
		return
	}
	for i, v := range x[:len(dst)] {
		dst[i] = D(v)
	}
}

// IsZero reports whether every entry of x is 0. It is quick to say no.
func IsZero[T constraints.Float](x []T) bool {
	for _, v := range x {
		if v != 0 {
			return false
		}
	}
	return true
}

// Gather sets dst[i] = x[indices[i]], and returns that much of dst.
func Gather[T constraints.Float](dst, x []T, indices []int) []T {
	dst = dst[:len(indices)]
	for i, j := range indices {
		dst[i] = x[j]
	}
	return dst
}

// Scatter sets dst[indices[i]] = x[i].
func Scatter[T constraints.Float](dst, x []T, indices []int) {
	x = x[:len(indices)]
	for i, j := range indices {
		dst[j] = x[i]
	}
}
