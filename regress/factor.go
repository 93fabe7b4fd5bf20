package regress

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// A factor is the upper triangular R with RᵀR = M, for a positive definite M that
// gains and loses a row and column at a time. Each change costs O(size²).
type factor struct {
	size, stride int
	data         []float64
	inverses     []float64 // of the diagonal, which data leaves out
	carry        []float64
}

func newFactor(capacity int) factor {
	stride := paddedStride(capacity)
	return factor{
		stride: stride, data: make([]float64, capacity*stride),
		inverses: make([]float64, capacity), carry: make([]float64, capacity),
	}
}

// paddedStride returns an odd number of cache lines, so that the rows of a matrix
// do not compete for a few sets of the cache.
func paddedStride(cols int) int { return (cols+7)&^7 | 8 }

// tail returns the part of row i to the right of the diagonal.
func (f *factor) tail(i int) []float64 { return f.data[i*f.stride+i+1 : i*f.stride+f.size] }

// solveLower sets y to R⁻ᵀy.
func (f *factor) solveLower(y []float64) {
	for i := range f.size {
		y[i] *= f.inverses[i]
		rest := y[i+1 : f.size]
		vec.Axpy(rest, -y[i], f.tail(i), rest)
	}
}

// solveUpper sets dst = R⁻¹y.
func (f *factor) solveUpper(dst, y []float64) {
	for i := f.size - 1; i >= 0; i-- {
		dst[i] = (y[i] - vec.Dot(f.tail(i), dst[i+1:f.size])) * f.inverses[i]
	}
}

// grow gives M a last column, which it overwrites, and a diagonal entry. It
// declines if the new pivot would be below least.
func (f *factor) grow(column []float64, diagonal, least float64) bool {
	f.solveLower(column)
	pivot := diagonal - vec.Dot(column, column)
	if !(pivot >= least) {
		return false
	}
	for i, v := range column {
		f.data[i*f.stride+f.size] = v
	}
	f.inverses[f.size] = 1 / math.Sqrt(pivot)
	f.size++
	return true
}

// remove deletes row and column p of M. If y was R⁻ᵀg, it becomes the same for
// the new R and for g without entry p.
func (f *factor) remove(p int, y []float64) {
	for i := range p {
		tail := f.tail(i)[p-i-1:]
		copy(tail, tail[1:])
	}
	// Row p is carried down, and rotated into each later row as that moves up.
	carry, carried := f.carry[:copy(f.carry, f.tail(p))], y[p]
	for i := p + 1; i < f.size; i++ {
		diagonal := 1 / f.inverses[i]
		inverse := 1 / math.Sqrt(diagonal*diagonal+carry[0]*carry[0])
		cos, sin := diagonal*inverse, carry[0]*inverse
		carry = carry[1:]
		from, to := f.tail(i)[:len(carry)], f.tail(i - 1)[:len(carry)]
		for k, c := range carry {
			v := from[k]
			to[k], carry[k] = cos*v+sin*c, cos*c-sin*v
		}
		f.inverses[i-1] = inverse
		y[i-1], carried = cos*y[i]+sin*carried, cos*carried-sin*y[i]
	}
	f.size--
}
