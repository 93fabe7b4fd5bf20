package vec

import "unsafe"

// The scheduler cannot preempt assembly, so a stop-the-world waits for the call
// in progress. These limits keep a call to tens of microseconds even from main
// memory. Each call is made from a Go function too large to inline, whose stack
// check is the point at which the goroutine yields.
const (
	sliceChunkBytes  = 128 << 10 // of each slice, for kernels with up to four
	streamsBytes     = 512 << 10 // of all slices together, for mixes and steps
	matrixChunkBytes = 512 << 10 // of the matrix
)

// chunkAlign, in elements, spares every chunk but the last a tail.
const chunkAlign = 128

// chunkLen is the most elements that one elementwise call handles.
func chunkLen[T Float]() int { return sliceChunkBytes / int(unsafe.Sizeof(T(0))) }

// chunkOf returns how many of the n elements left one call should take, for a
// kernel that walks the given number of slices at once.
func chunkOf[T Float](n, streams int) int {
	budget := streamsBytes / int(unsafe.Sizeof(T(0)))
	if int64(n)*int64(streams) <= int64(budget) {
		return n // spares short inputs the division
	}
	return min(n, max(chunkAlign, budget/streams&^(chunkAlign-1)))
}

// half returns where to split a long input. Halving, unlike a running total,
// also keeps the rounding error of a long sum logarithmic in its length.
func half(n int) int { return n / 2 &^ (chunkAlign - 1) }
