// Package memory asks the system for room before a large allocation, since the
// Go runtime answers a refusal with a stack trace.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
)

const (
	small = 8 << 20  // less than this is not worth a question
	arena = 64 << 20 // the heap grows in steps of this size
)

// Check returns an error if the process cannot have that many more bytes.
func Check(bytes int64) error {
	if bytes < small {
		return nil
	}
	Release()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	fresh := bytes - int64(stats.HeapIdle)
	if fresh <= 0 || fresh <= math.MaxInt-arena && available(int(fresh+arena)) {
		return nil
	}
	return fmt.Errorf("this needs about %d MiB more memory, which the system refuses: "+
		"raise the limit on memory, or use fewer rows or columns", bytes>>20)
}

// Release returns garbage to the system, so that what is allocated next takes
// its place and does not add to the peak.
func Release() { debug.FreeOSMemory() }
