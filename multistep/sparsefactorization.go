package multistep

import (
	"errors"
	"fmt"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// SparseFactorization is the map that fits U·Vᵀ to the entries of R that were observed. It
// minimises
//
//	½·Σ (U·Vᵀ − R)[i][j]² + ½·Ridge·(‖U‖² + ‖V‖²)
//
// with the sum over those entries, by least squares for each row of U and then of V. The
// other entries of U·Vᵀ predict what is missing. A step costs about
// entries·rank² + (m + n)·rank³ operations, and no m × n matrix is ever formed.
//
// Its x holds U and then V, both row-major. Start from random numbers. The problem is not
// convex, so the answer is a stationary point that may depend on them.
//
// It serves one Solver at a time.
type SparseFactorization[T vec.Float] struct {
	// Ridge has the units of R, and may change between solves. If every entry is observed, it
	// is taken off each singular value. At 0, a sparse R may have no best fit.
	Ridge T

	data          []T
	rows, columns entryIndex
	rank          int

	fit    rowFit
	uT, vT vec.Matrix[T]
}

// An entryIndex lists the observed entries by row, or by column. For each k from start[i] up
// to start[i+1], line i meets line other[k] of the other kind at data[place[k]].
type entryIndex struct {
	start, other []int
	place        []int // nil if that is k itself
}

func (e *entryIndex) lines() int { return len(e.start) - 1 }

func indexByRow[T vec.Float](r vec.SparseMatrix[T]) entryIndex {
	e := entryIndex{make([]int, r.Rows+1), make([]int, len(r.Data)), make([]int, len(r.Data))}
	for _, i := range r.RowIndex {
		e.start[i+1]++
	}
	for i := range r.Rows {
		e.start[i+1] += e.start[i]
	}
	next := slices.Clone(e.start)
	for j := range r.Cols {
		for k := r.ColStart[j]; k < r.ColStart[j+1]; k++ {
			i := r.RowIndex[k]
			e.other[next[i]], e.place[next[i]] = j, k
			next[i]++
		}
	}
	return e
}

// NewSparseFactorization returns the map that approximates the stored entries of the m × n
// matrix r by U·Vᵀ, with U of shape m × rank and V of n × rank. A stored 0 is an observation
// like any other. It keeps r: overwrite Data between solves, but leave the indices as they are.
func NewSparseFactorization[T vec.Float](r vec.SparseMatrix[T], rank int, ridge T) (*SparseFactorization[T], error) {
	if err := r.Validate(); err != nil {
		return nil, fmt.Errorf("multistep: R: %w", err)
	}
	if err := checkFactorShape(r.Rows, r.Cols, rank); err != nil {
		return nil, err
	}
	f := &SparseFactorization[T]{Ridge: ridge, data: r.Data, rank: rank}
	if err := f.check(); err != nil {
		return nil, err
	}
	f.rows, f.columns = indexByRow(r), entryIndex{start: r.ColStart, other: r.RowIndex}
	f.fit, f.uT, f.vT = newRowFit(rank), linalg.NewMatrix[T](rank, r.Rows), linalg.NewMatrix[T](rank, r.Cols)
	return f, nil
}

func (f *SparseFactorization[T]) check() error {
	if !(f.Ridge >= 0 && floats.Finite(f.Ridge)) {
		return fmt.Errorf("multistep: Ridge is %g, want a finite value of at least 0", f.Ridge)
	}
	if !vec.AllFinite(f.data) {
		return fmt.Errorf("multistep: R, in which a missing entry must be left out: %w", ErrNotFinite)
	}
	return nil
}

// Dim implements [Map]. It is (m + n)·rank.
func (f *SparseFactorization[T]) Dim() int { return len(f.uT.Data) + len(f.vT.Data) }

// Factors returns U and V as views of x, which has length Dim. The prediction for entry
// (i, j) is vec.Dot(u.Row(i), v.Row(j)).
func (f *SparseFactorization[T]) Factors(x []T) (u, v vec.Matrix[T]) {
	return splitFactors(x, f.uT.Cols, f.vT.Cols, f.rank)
}

// Start implements [Starter]. It checks R and Ridge, and refuses to start with V all zeros
// unless R is zero too: that leads to a fixed point, but no solution.
func (f *SparseFactorization[T]) Start(x []T) error {
	if err := f.check(); err != nil {
		return err
	}
	if _, v := f.Factors(x); floats.IsZero(v.Data) && !floats.IsZero(f.data) {
		return errors.New("multistep: a factorisation cannot move from a V of all zeros; use random numbers")
	}
	return nil
}

// Apply implements [Map].
func (f *SparseFactorization[T]) Apply(dst, mixed []T) {
	u, v := f.Factors(dst)
	oldU, oldV := f.Factors(mixed)
	f.fitRows(u, oldU, oldV, &f.rows)
	f.fitRows(v, oldV, u, &f.columns)

	linalg.Transpose(f.uT, u)
	linalg.Transpose(f.vT, v)
	balanceFactors(f.uT, f.vT)
	linalg.Transpose(u, f.uT)
	linalg.Transpose(v, f.vT)
}

// fitRows sets each row of dst to the best fit to its entries, given the other factor.
func (f *SparseFactorization[T]) fitRows(dst, old, other vec.Matrix[T], index *entryIndex) {
	fit := &f.fit
	for i := range index.lines() {
		floats.Convert(fit.row, old.Row(i))
		fit.begin()
		for k := index.start[i]; k < index.start[i+1]; k++ {
			place := k
			if index.place != nil {
				place = index.place[k]
			}
			floats.Convert(fit.add(float64(f.data[place])), other.Row(index.other[k]))
		}
		fit.solve(float64(f.Ridge))
		floats.Convert(dst.Row(i), fit.row)
	}
}

// Objective implements [Descender]. It returns the objective for any x.
func (f *SparseFactorization[T]) Objective(x []T) T {
	u, v := f.Factors(x)
	norm := float64(vec.Norm2(x))
	sum := float64(f.Ridge) * norm * norm
	for j := range v.Rows {
		for k, row := f.columns.start[j], v.Row(j); k < f.columns.start[j+1]; k++ {
			miss := float64(vec.Dot(u.Row(f.columns.other[k]), row)) - float64(f.data[k])
			sum += miss * miss
		}
	}
	return T(sum / 2)
}

// balanceFactors lowers ‖U‖² + ‖V‖² and keeps U·Vᵀ, given their transposes. Only the ridge
// drives the alternation that way, which takes as many steps as R is larger than the ridge.
// It takes the best stretch of each column, and the best shear of each pair.
func balanceFactors[T vec.Float](uT, vT vec.Matrix[T]) {
	for k := range uT.Rows {
		u, v := uT.Row(k), vT.Row(k)
		if stretch := floats.Sqrt(vec.Norm2(v)) / floats.Sqrt(vec.Norm2(u)); floats.Finite(stretch + 1/stretch) {
			vec.Scale(u, stretch, u)
			vec.Scale(v, 1/stretch, v)
		}
	}
	for k := range uT.Rows {
		for l := range uT.Rows {
			uk, ul, vk, vl := uT.Row(k), uT.Row(l), vT.Row(k), vT.Row(l)
			if shear := (vec.Dot(vk, vl) - vec.Dot(uk, ul)) / (vec.Dot(ul, ul) + vec.Dot(vk, vk)); k != l && floats.Finite(shear) {
				vec.Axpy(uk, shear, ul, uk)
				vec.Axpy(vl, -shear, vk, vl)
			}
		}
	}
}
