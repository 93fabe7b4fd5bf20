//go:build race

package vec

import (
	"runtime"
	"unsafe"
)

// The race detector does not see into assembly, so it is told of each slice.

const raceEnabled = true

func noteRead[T Float](x []T) { runtime.RaceReadRange(untracked(x), len(x)*sizeOf[T]()) }

func noteWrite[T Float](x []T) { runtime.RaceWriteRange(untracked(x), len(x)*sizeOf[T]()) }

// untracked hides x from escape analysis. The detector only uses the address
// as a key, and callers should not start to allocate under -race.
func untracked[T Float](x []T) unsafe.Pointer {
	bits := address(x)
	return *(*unsafe.Pointer)(unsafe.Pointer(&bits))
}
