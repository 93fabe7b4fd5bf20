package linalg

import (
	"math"
	"math/bits"
	"slices"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A SparseLDL is an [LDL] for a sparse matrix. It eliminates in the order of minimum
// degree, in scalar code, until what is left is dense enough for vector kernels.
type SparseLDL struct {
	order, position []int32 // the row at each step, and the step of each row

	// Column j of the sparse part of L is at [start[j], start[j+1]), by ascending step.
	// From split[j] on, its entries lie in the rows of the dense part.
	start, split, rows, columns []int32
	values, inverses            []float64
	dense                       LDL

	// The columns that have an entry in row j are first[j], next[first[j]] and so on.
	// That entry of column k is at cursor[k].
	first, next, cursor []int32
	work                []float64
}

// scalarWork is the cost of a scattered multiply-add, in those of a matrix product.
const scalarWork = 24

// Analyse lays out the factors of a matrix with the pattern g, which it uses up. It
// returns the work of a factorisation, in multiply-adds of a matrix product, and
// whether the arena and the budget sufficed.
func (f *SparseLDL) Analyse(g *Graph, arena *Arena, budget *deadline.Budget) (work float64, ok bool) {
	size := g.size
	f.order, f.position, f.work = Take[int32](arena, size), Take[int32](arena, size), Take[float64](arena, size)
	if arena.Free() < 0 {
		return 0, false
	}
	sparse, entries := g.order(f.order, budget), 0
	for step, v := range f.order {
		f.position[v] = int32(step)
		if degree := int(g.degree[v]); step < sparse {
			entries += degree
			work += scalarWork * float64(degree) * float64(degree+1) / 2
		}
	}
	f.start, f.split, f.rows = Take[int32](arena, sparse+1), Take[int32](arena, sparse), Take[int32](arena, entries)
	f.columns = Take[int32](arena, entries)
	f.first, f.next, f.cursor = Take[int32](arena, sparse), Take[int32](arena, sparse), Take[int32](arena, sparse)
	f.values, f.inverses = Take[float64](arena, entries), Take[float64](arena, sparse)
	f.dense.Reserve(arena, size-sparse)
	if arena.Free() < 0 || budget.Err() != nil {
		return 0, false
	}
	f.fillPattern(g, sparse)
	rest := float64(size - sparse)
	return work + rest*rest*rest/6, true
}

// fillPattern visits the rows of L in order, which leaves each column sorted.
func (f *SparseLDL) fillPattern(g *Graph, sparse int) {
	f.start[0] = 0
	for j := range sparse {
		f.start[j+1] = f.start[j] + g.degree[f.order[j]]
		f.cursor[j], f.split[j] = f.start[j], f.start[j]
	}
	for step, u := range f.order {
		for w, word := range g.row(int(u)) {
			for ; word != 0; word &= word - 1 {
				if j := int(f.position[w<<6+bits.TrailingZeros64(word)]); j < min(step, sparse) {
					f.rows[f.cursor[j]], f.columns[f.cursor[j]] = int32(step), int32(j)
					if f.cursor[j]++; step < sparse {
						f.split[j]++
					}
				}
			}
		}
	}
}

// Slot returns where the entry (i, j) of the pattern is kept.
func (f *SparseLDL) Slot(i, j int) int32 {
	column, row := min(f.position[i], f.position[j]), max(f.position[i], f.position[j])
	if sparse := int32(len(f.split)); column >= sparse {
		return int32(len(f.values)) + (column-sparse)*int32(inBands(len(f.order)-len(f.split))) + row - sparse
	}
	at, _ := slices.BinarySearch(f.rows[f.start[column]:f.start[column+1]], row)
	return f.start[column] + int32(at)
}

// Factor factorises the matrix with the given diagonal, and the given entries in their
// slots. It treats floors and the budget as [LDL.Factor] does.
func (f *SparseLDL) Factor(diagonal, floors []float64, slots []int32, entries []float64, budget *deadline.Budget) {
	sparse := len(f.split)
	f.dense.Reset(len(f.order) - sparse)
	floats.Clear(f.values)
	dense, stride := f.dense.Matrix.Data, f.dense.Matrix.Stride
	for k, slot := range slots {
		if int(slot) < len(f.values) {
			f.values[slot] = entries[k]
		} else {
			dense[int(slot)-len(f.values)] = entries[k]
		}
	}
	for j, v := range f.order[sparse:] {
		dense[j*stride+j], f.dense.Floors[j] = diagonal[v], floors[v]
	}
	for j := range f.first {
		f.first[j] = -1
	}
	for j, v := range f.order[:sparse] {
		f.finishColumn(j, diagonal[v], floors[v])
		f.updateDense(j)
		if length := int(f.start[j+1]-f.start[j]) + 2; !budget.Spend(length * length * deadline.GatherWork) {
			return
		}
	}
	for p, j := range f.columns {
		f.values[p] *= f.inverses[j]
	}
	f.dense.Factor(budget)
}

// finishColumn subtracts from column j the earlier columns that have an entry in row j.
// Until all are finished, the columns hold L·D.
func (f *SparseLDL) finishColumn(j int, diagonal, floor float64) {
	var terms float64
	if work := f.work; f.first[j] >= 0 {
		rows, values := f.column(f.start[j], f.start[j+1])
		for p, i := range rows {
			work[i] = values[p]
		}
		for k := f.first[j]; k >= 0; {
			at, next := f.cursor[k], f.next[k]
			weight := f.values[at] * f.inverses[k]
			diagonal -= weight * f.values[at]
			terms += math.Abs(weight * f.values[at])
			below, entries := f.column(at+1, f.start[k+1])
			for p, i := range below {
				work[i] -= weight * entries[p]
			}
			f.enlist(k, at+1)
			k = next
		}
		for p, i := range rows {
			values[p] = work[i]
		}
	}
	pivot, _ := checkPivot(diagonal, raise(floor, terms))
	f.inverses[j] = 1 / pivot
	f.enlist(int32(j), f.start[j])
}

func (f *SparseLDL) column(from, to int32) ([]int32, []float64) {
	rows := f.rows[from:to]
	return rows, f.values[from:][:len(rows)]
}

// enlist puts column k on the list of the row of its entry at.
func (f *SparseLDL) enlist(k, at int32) {
	if at < f.split[k] {
		row := f.rows[at]
		f.cursor[k], f.next[k], f.first[row] = at, f.first[row], k
	}
}

// updateDense subtracts the outer product of column j from the dense part.
func (f *SparseLDL) updateDense(j int) {
	rows, values := f.column(f.split[j], f.start[j+1])
	dense, stride, sparse := f.dense.Matrix.Data, f.dense.Matrix.Stride, len(f.split)
	for p, i := range rows {
		weight, offset := values[p]*f.inverses[j], (int(i)-sparse)*stride-sparse
		floor := &f.dense.Floors[int(i)-sparse]
		*floor = raise(*floor, weight*values[p])
		entries := values[p:]
		for q, column := range rows[p:] {
			dense[offset+int(column)] -= weight * entries[q]
		}
	}
}

// Solve overwrites b with the solution of the system.
func (f *SparseLDL) Solve(b []float64) {
	work := f.work[:len(f.order)]
	for step, v := range f.order {
		work[step] = b[v]
	}
	// The columns are too short for a loop each, whose end the CPU would mispredict.
	values := f.values
	rows, columns := f.rows[:len(values)], f.columns[:len(values)]
	for p, v := range values {
		work[rows[p]] -= v * work[columns[p]]
	}
	sparse := work[:len(f.inverses)]
	vec.Mul(sparse, sparse, f.inverses)
	f.dense.Solve(work[len(sparse):])
	for p := len(values) - 1; p >= 0; p-- {
		work[columns[p]] -= values[p] * work[rows[p]]
	}
	for step, v := range f.order {
		b[v] = work[step]
	}
}
