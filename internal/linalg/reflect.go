package linalg

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/tiles"
	"github.com/proxstep/proxstep/vec"
)

// UnitFor returns a power of two near the given magnitude, whose reciprocal is a
// normal number. [Eigen] and [SVD] need a matrix in the unit of its largest entry, so
// that no square overflows, and none that matters underflows.
func UnitFor(peak float64) float64 {
	const mostExponent = 1000
	_, exponent := math.Frexp(peak)
	return math.Ldexp(1, max(-mostExponent, min(exponent, mostExponent)))
}

// tinySquare is a sum of squares that counts for nothing in such a matrix, and is
// still far from underflow.
const tinySquare = 0x1p-900

// makeReflection replaces x by a v for which I − v·vᵀ is orthogonal and takes x to a
// multiple of the first axis. It returns that multiple.
func makeReflection(x []float64) float64 {
	first, rest := x[0], dot(x[1:], x[1:])
	if rest <= tinySquare {
		floats.Clear(x)
		return first
	}
	norm := math.Copysign(math.Sqrt(first*first+rest), first)
	factor := 1 / math.Sqrt(norm*(first+norm))
	x[0] = factor * (first + norm)
	if len(x) >= shortRow {
		vec.Scale(x[1:], factor, x[1:])
		return -norm
	}
	for i := 1; i < len(x); i++ {
		x[i] *= factor
	}
	return -norm
}

// corner returns the part of a from entry (i, j) on, which must not be empty.
func corner(a vec.Matrix[float64], i, j int) vec.Matrix[float64] {
	return vec.Matrix[float64]{Rows: a.Rows - i, Cols: a.Cols - j, Data: a.Data[i*a.Stride+j:], Stride: a.Stride}
}

// A reflector applies the reflections I − v·vᵀ. Each is an update of rank 1 or 2,
// whose factors it lays out for the kernel of the matrix product.
type reflector struct{ left, right vec.Matrix[float64] }

func newReflector(length int) reflector {
	return reflector{NewAlignedMatrix[float64](2, length), NewAlignedMatrix[float64](2, length)}
}

// updateCols keeps one call of the kernel, which cannot be preempted, short.
const updateCols = 4096

// update adds leftᵀ·right to a, for their first rank rows.
func (r *reflector) update(a vec.Matrix[float64], rank int) {
	for j := 0; j < a.Cols; j += updateCols {
		right := tiles.Matrix[float64]{Rows: rank, Cols: min(updateCols, a.Cols-j), Data: r.right.Data[j:], Stride: r.right.Stride}
		for i := 0; i < a.Rows; i += tiles.BandRows {
			tiles.MultiplyBand(a.Data[i*a.Stride+j:], a.Stride, min(tiles.BandRows, a.Rows-i), r.left.Data[i:], &right, true)
		}
	}
}

// reflectRows sets A = A − (A·v)·vᵀ.
func (r *reflector) reflectRows(a vec.Matrix[float64], v []float64) {
	if a.Rows*a.Cols <= smallBlock {
		reflectShortRows(&a, v)
		return
	}
	vec.MatVec(r.left.Data[:a.Rows], a, v)
	vec.Scale(r.right.Data[:a.Cols], -1, v)
	r.update(a, 1)
}

// reflectColumns sets A = A − v·(vᵀ·A).
func (r *reflector) reflectColumns(a vec.Matrix[float64], v []float64) {
	vec.Scale(r.left.Data[:a.Rows], -1, v)
	vec.MatTransVec(r.right.Data[:a.Cols], a, v)
	r.update(a, 1)
}

// reflectBoth reflects the rows and the columns of a symmetric A. That adds
// v·wᵀ + w·vᵀ, where w = ½(vᵀAv)·v − A·v.
func (r *reflector) reflectBoth(a vec.Matrix[float64], v []float64) {
	w := r.right.Data[:len(v)]
	if a.Rows*a.Cols <= smallBlock {
		reflectSmallSymmetric(&a, v, w)
		return
	}
	vec.MatVec(w, a, v)
	half, stride := dot(v, w)/2, r.left.Stride
	for i, entry := range v {
		w[i] = half*entry - w[i]
		r.left.Data[i], r.left.Data[stride+i], r.right.Data[stride+i] = entry, w[i], entry
	}
	r.update(a, 2)
}

// accumulate sets the square dst to the product of reflections, with the first on the
// right. Row k of normals holds the k-th, in the columns that it acts on: k+1 and up.
func (r *reflector) accumulate(dst, normals vec.Matrix[float64]) {
	floats.Clear(dst.Data)
	AddDiagonal(dst, 1)
	for k := dst.Rows - 3; k >= 0; k-- { // a reflection of one entry is left out
		r.reflectRows(corner(dst, k+1, k+1), normals.Row(k)[k+1:dst.Rows])
	}
}
