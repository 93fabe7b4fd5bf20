// Package small holds float64 kernels for operands so small that the checks and the extra
// passes of packages vec and storage would cost as much as the arithmetic. Larger operands
// go to those packages.
//
// Lengths and shapes that do not fit cause a panic. Overlap is not looked for: a
// destination must lie apart from every input.
package small

import (
	"math"

	"github.com/proxstep/proxstep/internal/race"
	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

const (
	// Up to maxEntries a matrix stays in a core's own cache, and the order of access does not matter.
	maxEntries = 16 << 10
	// chunkLen keeps a call short, as assembly cannot be preempted.
	chunkLen = 16 << 10
)

// half returns where the generated functions split a long input.
func half(n int) int { return n / 2 }

func requireLength(x []float64, n int) {
	if len(x) != n {
		panic("small: lengths differ")
	}
}

// fits checks that a holds so many rows, and reports whether they are few enough for a kernel here.
func fits(a []float64, stride, rows, cols int) bool {
	if stride < cols || rows > 0 && cols > 0 && int64(rows-1)*int64(stride)+int64(cols) > int64(len(a)) {
		panic("small: the matrix is too short")
	}
	race.ReadRows(a, rows, cols, stride)
	return int64(rows)*int64(cols+1) <= maxEntries
}

func note(dst, x []float64) {
	race.Write(dst)
	race.Read(x)
}

func matrix(a []float64, stride, rows, cols int) vec.Matrix[float64] {
	return vec.Matrix[float64]{Rows: rows, Cols: cols, Stride: stride, Data: a}
}

// MatVec sets dst = A·x, where the rows of A begin stride apart in a.
func MatVec(dst, a []float64, stride int, x []float64) {
	if !fits(a, stride, len(dst), len(x)) || len(x) == 0 {
		vec.MatVec(dst, matrix(a, stride, len(dst), len(x)), x)
		return
	}
	note(dst, x)
	setDots(dst, a, stride, len(dst), len(x), x, 0)
}

// AbsMatVec sets dst = |A|·|x|.
func AbsMatVec(dst, a []float64, stride int, x []float64) {
	if !fits(a, stride, len(dst), len(x)) && len(dst) > 1 {
		h := len(dst) / 2
		AbsMatVec(dst[:h], a, stride, x)
		AbsMatVec(dst[h:], a[min(h*stride, len(a)):], stride, x)
		return
	}
	note(dst, x)
	if len(x) == 0 || len(x) > chunkLen {
		setDotsGo(dst, a, stride, len(dst), len(x), x, 1)
		return
	}
	setDots(dst, a, stride, len(dst), len(x), x, 1)
}

// MatTransVec sets dst = Aᵀ·x.
func MatTransVec(dst, a []float64, stride int, x []float64) {
	if !fits(a, stride, len(x), len(dst)) || len(dst) > chunkLen {
		vec.MatTransVec(dst, matrix(a, stride, len(x), len(dst)), x)
		return
	}
	note(dst, x)
	combine(dst, a, stride, len(x), len(dst), x, 0)
}

// AddMatTransVec adds Aᵀ·x to dst.
func AddMatTransVec(dst, a []float64, stride int, x []float64) {
	if !fits(a, stride, len(x), len(dst)) || len(dst) > chunkLen {
		storage.MatTransVec(dst, matrix(a, stride, len(x), len(dst)), x)
		return
	}
	note(dst, x)
	combine(dst, a, stride, len(x), len(dst), x, 1)
}

// AddRows adds Σ x[k]·a.Row(list[k]) to dst.
func AddRows(dst []float64, a *vec.Matrix[float64], list []int, x []float64) {
	if int64(len(list)+1)*int64(len(dst)+1) > maxEntries {
		storage.AddColumns(dst, *a, list, x)
		return
	}
	requireLength(dst, a.Cols)
	requireLength(x, len(list))
	fits(a.Data, a.Stride, a.Rows, a.Cols)
	for _, i := range list {
		if uint(i) >= uint(a.Rows) {
			panic("small: listed row out of range")
		}
	}
	note(dst, x)
	combineListed(dst, a.Data, a.Stride, list, len(list), len(dst), x)
}

// ScaleRows sets dst to A with each row times its factor, and no gaps between the rows. A has
// a column j for each of sums, which it sets to Σ factors[k]·A[k][j]². It never splits its
// work, so A must be small.
func ScaleRows(dst, sums, a []float64, stride int, factors []float64) {
	fits(a, stride, len(factors), len(sums))
	requireLength(dst, len(factors)*len(sums))
	note(dst, factors)
	race.Write(sums)
	scaleRows(dst, sums, a, stride, len(factors), len(sums), factors)
}

// Violations sets dst[i] = weights[i]·max(x[i] − upper[i], lower[i] − x[i]). It returns the
// largest of those, or 0 if that is more. Where a NaN arises the results are unspecified.
func Violations(dst, x, lower, upper, weights []float64) float64 {
	return violations(dst, x, lower, upper, weights)
}

// Largest returns the largest |x[i]·weights[i]|, which is unspecified if one is NaN.
func Largest(x, weights []float64) float64 { return largest(x, weights) }

// WordBits is how many entries [Nonzeros] takes.
const WordBits = 64

// Nonzeros returns a bit for each of the first WordBits entries of x, or for all if it has
// fewer. Bit i is set unless x[i] is 0.
func Nonzeros(x []float64) uint64 {
	var marks [1]uint64
	if len(x) < WordBits {
		markNonzeroGo(marks[:], x)
		return marks[0]
	}
	race.Read(x[:WordBits])
	markNonzero(marks[:], x)
	return marks[0]
}

func markNonzeroGo(marks []uint64, x []float64) {
	var word uint64
	for i, v := range x[:min(len(x), WordBits)] {
		if v != 0 {
			word |= 1 << i
		}
	}
	marks[0] = word
}

func setDotsGo(dst, a []float64, stride, rows, cols int, x []float64, magnitudes int) {
	for i := range rows {
		var sum float64
		for j, v := range x[:cols] {
			term := a[i*stride+j] * v
			if magnitudes == 1 {
				term = math.Abs(term)
			}
			sum += term
		}
		dst[i] = sum
	}
}

func combineGo(dst, a []float64, stride, rows, cols int, x []float64, add int) {
	if add == 0 {
		clear(dst)
	}
	for i := range rows {
		addRow(dst[:cols], x[i], a, i*stride)
	}
}

func combineListedGo(dst, a []float64, stride int, list []int, rows, cols int, x []float64) {
	for k, i := range list[:rows] {
		addRow(dst[:cols], x[k], a, i*stride)
	}
}

func addRow(dst []float64, factor float64, a []float64, start int) {
	for j := range dst {
		dst[j] += factor * a[start+j]
	}
}

func scaleRowsGo(dst, sums, a []float64, stride, rows, cols int, factors []float64) {
	clear(sums)
	for k, factor := range factors[:rows] {
		for j := range cols {
			v := a[k*stride+j]
			dst[k*cols+j] = factor * v
			sums[j] += dst[k*cols+j] * v
		}
	}
}

func violationsGo(dst, x, lower, upper, weights []float64) (top float64) {
	for i, v := range x {
		dst[i] = weights[i] * max(v-upper[i], lower[i]-v)
		top = max(top, dst[i])
	}
	return top
}

func largestGo(x, weights []float64) (top float64) {
	for i, v := range x {
		top = max(top, math.Abs(v*weights[i]))
	}
	return top
}
