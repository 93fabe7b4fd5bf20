// Package splitting holds the vector work of primal-dual splitting, each half of a step
// in one pass over memory.
package splitting

import (
	"unsafe"

	"golang.org/x/exp/constraints"

	"github.com/proxstep/proxstep/internal/floats"
)

// Float is the element type.
type Float = constraints.Float

// Descend sets dst = x − step·gradient, and leader = x + (dst − last). dst may be gradient.
func Descend[T Float](dst, leader, x, gradient, last []T, step T) {
	descend(dst, leader, x, gradient, last, step)
}

func descendGo[T Float](dst, leader, x, gradient, last []T, step T) {
	for i := range dst {
		next := x[i] - step*gradient[i]
		dst[i], leader[i] = next, x[i]+(next-last[i])
	}
}

// AscendInBox sets dst to p + step·slope, limited to [−radius, radius]. dst may be slope.
func AscendInBox[T Float](dst, p, slope []T, step, radius T) {
	ascendInBox(dst, p, slope, step, -radius, radius)
}

func ascendInBoxGo[T Float](dst, p, slope []T, step, lower, upper T) {
	for i := range dst {
		v := p[i] + step*slope[i]
		if v < lower {
			v = lower
		} else if v > upper {
			v = upper
		}
		dst[i] = v
	}
}

// AscendInDiscs sets dst to p + step·slope, and then shortens each point of it to at most
// the radius. Each vector holds the first coordinates of the points, and then the second.
// dst may be slope. A point whose squared length in radii overflows becomes 0: the disc is
// then far below its rounding.
func AscendInDiscs[T Float](dst, p, slope []T, step, radius T) {
	n := len(dst) / 2
	ascendInDiscs(dst[:n], dst[n:], p[:n], p[n:], slope[:n], slope[n:], step, 1/radius)
}

func ascendInDiscsGo[T Float](dstU, dstV, pU, pV, slopeU, slopeV []T, step, inverseRadius T) {
	for i := range dstU {
		u, v := pU[i]+step*slopeU[i], pV[i]+step*slopeV[i]
		a, b := u*inverseRadius, v*inverseRadius
		if square := a*a + b*b; !(square <= 1) {
			factor := 1 / floats.Sqrt(square)
			u, v = u*factor, v*factor
		}
		dstU[i], dstV[i] = u, v
	}
}

// chunkLen is the most entries that one call of the assembly takes. It cannot be preempted.
func chunkLen[T Float]() int { return 32 << 10 / int(unsafe.Sizeof(T(0))) }

// half splits a long vector at a cache line.
func half(n int) int { return n / 2 &^ 15 }

func requireLength[T Float](x []T, n int) {
	if len(x) != n {
		panic("splitting: lengths differ")
	}
}
