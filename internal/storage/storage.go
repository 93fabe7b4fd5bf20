// Package storage holds the kernels through which regress reads its matrix: dense
// or sparse, in either type S, with all arithmetic in float64 unless a function
// says otherwise.
//
// They follow the back end of package vec, and keep its rules on allocation,
// pauses and rounding. Lengths and shapes that do not fit cause a panic before
// anything is written. Overlap is not looked for, since columns can be so short
// that the look would show: a destination must lie apart from every input.
package storage

import "github.com/proxstep/proxstep/vec"

// Float is a type that entries are stored in.
type Float = vec.Float

const (
	badLength = "storage: lengths differ"
	badShape  = "storage: malformed matrix, or shapes that do not fit"
	badList   = "storage: listed row or column out of range"
)

// Assembly cannot be preempted. As in vec, these limits keep a call to tens of
// microseconds even from main memory.
const (
	chunkLen     = 16 << 10 // elements of each slice
	chunkEntries = 64 << 10 // of a matrix
	chunkAlign   = 128      // spares every chunk but the last a tail
)

// half returns where the generated functions split a long input.
func half(n int) int { return n / 2 &^ (chunkAlign - 1) }

func requireLength[S Float](x []S, n int) {
	if len(x) != n {
		panic(badLength)
	}
}

func requireShape[S Float](a *vec.Matrix[S], rows, cols int) {
	if a.Rows != rows || a.Cols != cols || a.Validate() != nil {
		panic(badShape)
	}
}

func requireBelow(list []int, count int) {
	for _, i := range list {
		if uint(i) >= uint(count) {
			panic(badList)
		}
	}
}
