// Package limit moves the bytes that a kernel moves, and does nothing else. No
// kernel that memory holds back can be much faster.
package limit

import "github.com/proxstep/proxstep/vec"

// Float is what the generated code calls the element type.
type Float = vec.Float

// Move reads each of reads and writes each of writes, in one pass. All have one
// length. It is generated for the numbers of slices that the benchmarks use.
func Move[T Float](writes, reads [][]T) T {
	switch pattern := 10*len(reads) + len(writes); pattern {
	case 10, 20, 40, 11, 21, 31, 42:
		return move(writes, reads, pattern, len(reads[0]))
	default:
		panic("limit: no loop for these numbers of slices")
	}
}

func moveGo[T Float](writes, reads [][]T, _, n int) (total T) {
	for i := range n {
		for _, x := range reads {
			total = x[i]
		}
		for _, dst := range writes {
			dst[i] = total
		}
	}
	return total
}
