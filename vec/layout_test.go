package vec

import (
	"slices"
	"testing"
	"unsafe"
)

// The assembly reads these structs by offset, as asmgen's kernels list them.
func TestLayoutsThatAssemblyKnows(t *testing.T) {
	testLayouts[float32](t)
	testLayouts[float64](t)
}

func testLayouts[T Float](t *testing.T) {
	var s Step[T]
	var p Piece[T]
	slice, size := unsafe.Sizeof(s.Next), unsafe.Sizeof(s.Size)
	got := []uintptr{
		unsafe.Offsetof(s.Next), unsafe.Offsetof(s.Mixed), unsafe.Offsetof(s.Gradient), unsafe.Offsetof(s.Weights),
		unsafe.Offsetof(s.Size), unsafe.Offsetof(s.Prox) + unsafe.Offsetof(s.Prox.params),
		unsafe.Offsetof(p.Slope), unsafe.Offsetof(p.Origin), unsafe.Sizeof(p),
	}
	want := []uintptr{0, slice, 2 * slice, 4 * slice, 5 * slice, 5*slice + size, size, 2 * size, 3 * size}
	if !slices.Equal(got, want) {
		t.Errorf("%T: offsets %v, want %v", s, got, want)
	}
}
