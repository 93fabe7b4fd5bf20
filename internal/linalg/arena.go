package linalg

import "unsafe"

// An Arena hands out slices of one block of memory. A small solver then costs one
// allocation, and two methods that never run together can share their workspace.
//
// The zero Arena has no memory and only counts: lay a structure out in it to learn
// its size, and then again in [NewArena] of that size. A copy of an Arena hands out
// the same memory as the original, with whatever was left in it.
type Arena struct {
	words []float64
	used  int
}

// lineWords is a cache line. A slice that fills one starts on one, so that no vector load
// straddles two.
const lineWords = 8

// NewArena returns an arena of zeros, of a size that [Arena.Used] gave.
func NewArena(size int) Arena { return Arena{words: make([]float64, size)} }

// Used returns the size of all that has been asked for.
func (a *Arena) Used() int { return a.used }

// Free returns how much is left. It is negative once a request has failed.
func (a *Arena) Free() int { return len(a.words) - a.used }

// An Element is a type that an [Arena] can hold. None contains a pointer.
type Element interface {
	~float64 | ~uint64 | ~int | ~int32 | ~int8
}

// Take returns the next n elements of the arena, or nil if they do not fit.
func Take[E Element](a *Arena, n int) []E {
	const wordBytes = 8
	words := a.take((n*int(unsafe.Sizeof(E(0))) + wordBytes - 1) / wordBytes)
	if len(words) == 0 {
		return nil
	}
	return unsafe.Slice((*E)(unsafe.Pointer(&words[0])), n)
}

func (a *Arena) take(n int) []float64 {
	if n >= lineWords {
		a.used = Padded(a.used)
	}
	if a.used += n; a.used > len(a.words) {
		return nil
	}
	return a.words[a.used-n : a.used : a.used]
}

// Padded rounds a length of float64s up to whole cache lines.
func Padded(n int) int { return (n + lineWords - 1) &^ (lineWords - 1) }

// TakeEach points each of the slices at n new elements.
func TakeEach(a *Arena, n int, slices ...*[]float64) {
	for _, slice := range slices {
		if taken := a.take(n); a.words != nil { // storing a pointer is most of the cost of counting
			*slice = taken
		}
	}
}
