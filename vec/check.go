package vec

import "unsafe"

// An elementwise function such as Dot only calls dot, which is generated, in
// dispatch_*.go. That applies the checks in this file, splits a long input, and
// picks dotAVX2F64, say, or the twin dotGo. The mixes, the step and the matrix
// functions do their own checking and splitting.

const (
	badLength  = "vec: lengths differ"
	badOverlap = "vec: destination overlaps an input"
	badMatrix  = "vec: malformed matrix"
	badShape   = "vec: shapes do not fit"
	badCount   = "vec: wrong number of weights, pieces or sums"
)

func sizeOf[T Float]() int { return int(unsafe.Sizeof(T(0))) }

// address is for comparisons only. Both sides of one must be taken with no call
// in between, since a call may move the stack.
func address[T Float](x []T) uintptr { return uintptr(unsafe.Pointer(unsafe.SliceData(x))) }

// The checks below are written out in full, so that each is small enough to be
// inlined. Wrapping round, gap+size-1 < 2*size-1 is -size < gap < size.

func requireLength[T Float](x []T, n int) {
	if len(x) != n {
		panic(badLength)
	}
}

// requireElementwise admits an x of dst's length that is dst or lies apart from it.
func requireElementwise[T Float](dst, x []T) {
	if len(x) != len(dst) {
		panic(badLength)
	}
	gap := uintptr(unsafe.Pointer(unsafe.SliceData(dst))) - uintptr(unsafe.Pointer(unsafe.SliceData(x)))
	if size := uintptr(len(dst)) * unsafe.Sizeof(T(0)); gap != 0 && gap+size-1 < 2*size-1 && size > 0 {
		panic(badOverlap)
	}
}

// requireBeside admits an x of dst's length that lies apart from it.
func requireBeside[T Float](dst, x []T) {
	if len(x) != len(dst) {
		panic(badLength)
	}
	gap := uintptr(unsafe.Pointer(unsafe.SliceData(dst))) - uintptr(unsafe.Pointer(unsafe.SliceData(x)))
	if size := uintptr(len(dst)) * unsafe.Sizeof(T(0)); gap+size-1 < 2*size-1 && size > 0 {
		panic(badOverlap)
	}
}

// overlap reports whether x and y, of any lengths, share an element.
func overlap[T Float](x, y []T) bool {
	gap := uintptr(unsafe.Pointer(unsafe.SliceData(x))) - uintptr(unsafe.Pointer(unsafe.SliceData(y)))
	size := unsafe.Sizeof(T(0))
	return gap < uintptr(len(y))*size && len(x) > 0 || -gap < uintptr(len(x))*size && len(y) > 0
}

func requireApart[T Float](dst, x []T) {
	if overlap(dst, x) {
		panic(badOverlap)
	}
}
