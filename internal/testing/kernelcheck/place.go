package kernelcheck

import (
	"testing"
	"unsafe"

	"github.com/proxstep/proxstep/vec"
)

type element interface {
	vec.Float | int16 | int32 | int
}

// A Placement gives memory for operand i: count elements of the given size.
type Placement func(i, count, size int) []byte

// OnHeap is the plainest Placement.
func OnHeap(_, count, size int) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(&make([]float64, count+1)[0])), count*size)
}

// Placed returns a copy of operand i.
func Placed[E element](place Placement, i int, content []E) []E {
	memory := place(i, len(content), int(unsafe.Sizeof(E(0))))
	x := unsafe.Slice((*E)(unsafe.Pointer(unsafe.SliceData(memory))), len(content))
	copy(x, content)
	return x
}

// An other is an operand whose type is not that of its Call.
type other struct {
	move    func(place Placement, i int) (moveBack func())
	outcome func(t testing.TB) []float64
	write   func()
	written []exact // nil for an input
}

// operand returns an other for a variable that Run reads. The outcome of an input
// is empty, and it must not change.
func operand[E element](x *[]E, written []exact) other {
	original := *x
	return other{
		move: func(place Placement, i int) func() {
			*x = Placed(place, i, original)
			return func() { *x = original }
		},
		outcome: func(t testing.TB) []float64 {
			if written != nil {
				return widened(*x)
			}
			if !SameBits(widened(*x), widened(original)) {
				t.Fatalf("%s: an input of type %T was changed", vec.Backend(), original)
			}
			return nil
		},
		write:   func() { original[1] = 0 },
		written: written,
	}
}

func widened[E element](x []E) []float64 {
	wide := make([]float64, len(x))
	for i, v := range x {
		wide[i] = float64(v)
	}
	return wide
}
