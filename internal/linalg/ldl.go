package linalg

import (
	"math"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// An LDL is the factorisation L·D·Lᵀ of a dense symmetric matrix, with no pivoting.
// The sign of each pivot must be known beforehand, as it is when the matrix is
// definite or quasi-definite.
type LDL struct {
	// Matrix takes the upper triangle, and then holds D·Lᵀ or L⁻¹.
	Matrix vec.Matrix[float64]
	// Floors gives each pivot its sign and its least magnitude.
	Floors []float64

	inverses         []float64 // of the pivots
	weights, product []float64
}

const (
	// Beyond unblockedSize the matrix leaves the first-level cache, and each pass
	// over the finished rows serves a panel of panelRows new ones.
	unblockedSize, panelRows = 72, 16
	// A pass takes this many rows between looks at the deadline.
	passRows = 128
)

// Reserve takes the memory for matrices up to the given size.
func (f *LDL) Reserve(arena *Arena, size int) {
	f.Matrix.Data = Take[float64](arena, size*Padded(size))
	f.Floors, f.inverses = Take[float64](arena, size), Take[float64](arena, size)
	weights, product := size, size
	if size > unblockedSize {
		weights, product = max(size, passRows*panelRows), size*panelRows
	}
	f.weights, f.product = Take[float64](arena, weights), Take[float64](arena, product)
}

// Reset makes Matrix a matrix of zeros of the given size.
func (f *LDL) Reset(size int) {
	f.Matrix = vec.Matrix[float64]{Rows: size, Cols: size, Stride: Padded(size), Data: f.Matrix.Data[:size*Padded(size)]}
	f.Floors, f.inverses = f.Floors[:size], f.inverses[:size]
	floats.Clear(f.Matrix.Data)
}

// Factor prepares for [LDL.Solve]. It replaces a pivot that falls short of its floor,
// and reports whether none did. The factors are unfinished if the budget ran out.
func (f *LDL) Factor(budget *deadline.Budget) bool { return f.eliminate(false, budget) }

// Invert prepares for [LDL.MulInverse], which is quicker than Solve but less
// accurate. It gives up, and returns false, at a pivot that falls short of its floor.
func (f *LDL) Invert() bool { return f.eliminate(true, nil) }

// eliminate subtracts from each row its multiples of the rows above. Doing the same
// to the identity gives L⁻¹, which fits where the elimination has left zeros.
func (f *LDL) eliminate(invert bool, budget *deadline.Budget) (exact bool) {
	n, stride, data := f.Matrix.Rows, f.Matrix.Stride, f.Matrix.Data
	height := n
	if n > unblockedSize {
		height = panelRows
	}
	exact = true
	for top := 0; top < n; top += height {
		bottom := min(top+height, n)
		for from := 0; from < top; from += passRows {
			to := min(from+passRows, top)
			f.updatePanel(top, bottom, from, to, invert)
			if !budget.Spend((to - from) * height * (n - top)) {
				return false
			}
		}
		for j := top; j < bottom; j++ {
			weights, row := f.weights[:j-top], data[j*stride:][:n]
			explained := f.multipliers(weights, top, j, invert)
			pivot, ok := checkPivot(row[j]-explained, raise(f.Floors[j], explained))
			if exact = exact && ok; !exact && invert {
				return false
			}
			f.inverses[j] = 1 / pivot
			first := j + 1
			if invert {
				first, row[j] = 0, 1
			}
			if j > top && first < n {
				product := f.product[:n-first]
				vec.MatTransVec(product, vec.Matrix[float64]{Rows: j - top, Cols: n - first, Stride: stride, Data: data[top*stride+first:]}, weights)
				vec.Axpy(row[first:], 1, product, row[first:])
			}
		}
	}
	return exact
}

// multipliers sets weights to the multiples of the rows from the given one on that
// clear their part of row j, and returns how much they take off its pivot.
func (f *LDL) multipliers(weights []float64, from, j int, erase bool) (explained float64) {
	data, stride := f.Matrix.Data, f.Matrix.Stride
	at := from*stride + j
	for k, inverse := range f.inverses[from:][:len(weights)] {
		v := data[at]
		weight := v * inverse
		weights[k] = -weight
		explained += weight * v
		if erase {
			data[at] = 0
		}
		at += stride
	}
	return explained
}

// updatePanel subtracts the finished rows in [from, to) from the rows in [top, bottom).
func (f *LDL) updatePanel(top, bottom, from, to int, invert bool) {
	n, stride, data := f.Matrix.Rows, f.Matrix.Stride, f.Matrix.Data
	weights := View(f.weights, bottom-top, to-from)
	for j := top; j < bottom; j++ {
		f.Floors[j] = raise(f.Floors[j], f.multipliers(weights.Row(j-top), from, j, false))
	}
	add := func(first, end int, upper bool) {
		product := View(f.product, bottom-top, end-first)
		vec.MatMul(product, weights, vec.Matrix[float64]{Rows: to - from, Cols: end - first, Stride: stride, Data: data[from*stride+first:]})
		for j := top; j < bottom; j++ {
			start := first
			if upper {
				start = j
			}
			row := data[j*stride+start : j*stride+end]
			vec.Axpy(row, 1, product.Row(j - top)[start-first:], row)
		}
	}
	add(top, n, true)
	if invert {
		add(0, to, false)
		for k := from; k < to; k++ {
			clear(data[k*stride+top : k*stride+bottom])
		}
	}
}

// pivotNoise is the share of the terms that cancel in a pivot that rounding may leave behind.
const pivotNoise = 256 * 0x1p-52

// raise returns a floor that also covers the noise of subtracting term from the pivot.
func raise(floor, term float64) float64 { return floor + math.Copysign(pivotNoise*term, floor) }

// checkPivot returns the pivot, or a stand-in if it falls short of floor.
func checkPivot(pivot, floor float64) (_ float64, ok bool) {
	if (pivot > 0) == (floor > 0) && math.Abs(pivot) >= math.Abs(floor) {
		return pivot, true
	}
	return math.Copysign(max(math.Abs(floor), math.Abs(pivot)), floor), false
}

// Solve overwrites b with the solution of the system that [LDL.Factor] factorised.
func (f *LDL) Solve(b []float64) {
	n, stride, data := f.Matrix.Rows, f.Matrix.Stride, f.Matrix.Data
	for j := range n {
		tail, rest, factor := data[j*stride+j+1:j*stride+n], b[j+1:n], -b[j]*f.inverses[j]
		if len(tail) >= shortRow {
			vec.Axpy(rest, factor, tail, rest)
			continue
		}
		for k, v := range tail {
			rest[k] += factor * v
		}
	}
	for j := n - 1; j >= 0; j-- {
		b[j] = (b[j] - dot(data[j*stride+j+1:j*stride+n], b[j+1:n])) * f.inverses[j]
	}
}

// MulInverse sets dst to the inverse of the matrix times b, after [LDL.Invert].
func (f *LDL) MulInverse(dst, b []float64) {
	half := f.weights[:len(b)]
	vec.MatVec(half, f.Matrix, b)
	vec.Mul(half, half, f.inverses)
	vec.MatTransVec(dst, f.Matrix, half)
}
