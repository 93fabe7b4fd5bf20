//go:build race

package race

import (
	"runtime"
	"unsafe"
)

// Enabled says whether the detector is built in.
const Enabled = true

// Read notes that x is read.
func Read[E number](x []E) { runtime.RaceReadRange(untracked(x)) }

// Write notes that x is written.
func Write[E number](x []E) { runtime.RaceWriteRange(untracked(x)) }

// untracked hides x from escape analysis. The detector only uses the address
// as a key, and callers should not start to allocate under -race.
func untracked[E number](x []E) (start unsafe.Pointer, bytes int) {
	bits := uintptr(unsafe.Pointer(unsafe.SliceData(x)))
	return *(*unsafe.Pointer)(unsafe.Pointer(&bits)), len(x) * int(unsafe.Sizeof(E(0)))
}
