package kernelcheck

import (
	"testing"
	"unsafe"

	"github.com/proxstep/proxstep/vec"
)

const (
	fenceBytes  = 128 << 10 // a whole number of pages on any system
	maxOperands = 24
)

// A Fence places operands in memory that lies between inaccessible pages.
type Fence[T vec.Float] struct {
	areas [][]T // one for each operand
	moats [][]T // what lies just outside the operands of the last call
}

// NewFence returns a Fence that lasts until t ends.
func NewFence[T vec.Float](t testing.TB) *Fence[T] {
	f := &Fence[T]{areas: make([][]T, maxOperands)}
	for i := range f.areas {
		memory := guardedMemory(t)
		f.areas[i] = unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), len(memory)/int(unsafe.Sizeof(T(0))))
	}
	return f
}

// AtEnd is the offset that makes each operand end at a guard page. Offset 0
// makes each start at one.
const AtEnd = -1

// Outcome is [Call.Outcome] with each operand so many elements into its area.
// Where no guard page borders an operand, it checks that nothing was written.
func (f *Fence[T]) Outcome(t testing.TB, c Call[T], offset, alias int) []T {
	t.Helper()
	const moat, marker = 16, 12345
	f.moats = f.moats[:0]
	outcome := c.Outcome(t, func(i int, content []T) []T {
		area, start := f.areas[i], offset
		if offset == AtEnd {
			start = len(area) - len(content)
		}
		end := start + copy(area[start:start+len(content)], content)
		for _, outside := range [][]T{area[max(0, start-moat):start], area[end:min(end+moat, len(area))]} {
			for j := range outside {
				outside[j] = marker
			}
			f.moats = append(f.moats, outside)
		}
		return area[start:end:end]
	}, alias)
	for i, outside := range f.moats {
		for _, v := range outside {
			if v != marker {
				t.Fatalf("%s: wrote outside operand %d", vec.Backend(), i/2)
			}
		}
	}
	return outcome
}
