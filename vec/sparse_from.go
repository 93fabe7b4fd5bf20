package vec

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"golang.org/x/exp/constraints"
)

// SparseFromTriplets returns the matrix that holds data[k] in row rowIndex[k] and
// column colIndex[k], counting from 0. The entries may come in any order, and those
// in one place are added up.
//
// The result shares no memory with the arguments. It takes a word for each column,
// filled or not, so limit a cols that comes from outside your program.
func SparseFromTriplets[T Float, I constraints.Integer](rows, cols int, rowIndex, colIndex []I, data []T) (SparseMatrix[T], error) {
	if err := cmp.Or(checkShape(rows, cols), checkIndices("rowIndex", rowIndex, len(data), rows), checkIndices("colIndex", colIndex, len(data), cols)); err != nil {
		return SparseMatrix[T]{}, err
	}
	m := reserveColumns[T](rows, cols, colIndex)
	for k, v := range data {
		m.place(int(rowIndex[k]), int(colIndex[k]), v)
	}
	m.sortAndMerge()
	return m, nil
}

// SparseFromRows is [SparseFromTriplets] for compressed rows, or CSR: for each k from
// rowStart[i] up to rowStart[i+1], row i holds data[k] in column colIndex[k].
func SparseFromRows[T Float, I constraints.Integer](rows, cols int, rowStart, colIndex []I, data []T) (SparseMatrix[T], error) {
	if err := cmp.Or(checkShape(rows, cols), checkStarts("rowStart", rowStart, len(data), rows), checkIndices("colIndex", colIndex, len(data), cols)); err != nil {
		return SparseMatrix[T]{}, err
	}
	m := reserveColumns[T](rows, cols, colIndex)
	for i := range rows {
		for k := rowStart[i]; k < rowStart[i+1]; k++ {
			m.place(i, int(colIndex[k]), data[k])
		}
	}
	m.sortAndMerge()
	return m, nil
}

// SparseFromColumns is [SparseFromTriplets] for compressed columns, or CSC: for each k
// from colStart[j] up to colStart[j+1], column j holds data[k] in row rowIndex[k].
func SparseFromColumns[T Float, I constraints.Integer](rows, cols int, colStart, rowIndex []I, data []T) (SparseMatrix[T], error) {
	if err := cmp.Or(checkShape(rows, cols), checkStarts("colStart", colStart, len(data), cols), checkIndices("rowIndex", rowIndex, len(data), rows)); err != nil {
		return SparseMatrix[T]{}, err
	}
	m := SparseMatrix[T]{Rows: rows, Cols: cols, ColStart: toInts(colStart), RowIndex: toInts(rowIndex), Data: slices.Clone(data)}
	m.sortAndMerge()
	return m, nil
}

// maxSparseCols turns a wild count into an error, where make would panic.
const maxSparseCols = min(math.MaxInt32, math.MaxInt/8)

func checkShape(rows, cols int) error {
	if rows < 0 || cols < 0 || cols > maxSparseCols {
		return fmt.Errorf("vec: sparse matrix has the shape %d × %d, want at least 0 rows and 0 to %d columns", rows, cols, maxSparseCols)
	}
	return nil
}

func checkIndices[I constraints.Integer](name string, indices []I, entries, limit int) error {
	if len(indices) != entries {
		return fmt.Errorf("vec: %s has length %d but data has length %d", name, len(indices), entries)
	}
	for k, index := range indices {
		if index < 0 || uint64(index) >= uint64(limit) {
			return fmt.Errorf("vec: %s[%d] is %d, want at least 0 and below %d: indices count from 0", name, k, index, limit)
		}
	}
	return nil
}

func checkStarts[I constraints.Integer](name string, starts []I, entries, count int) error {
	if count < 0 || len(starts)-1 != count {
		return fmt.Errorf("vec: %s has %d offsets, and needs one more than %d", name, len(starts), count)
	}
	if starts[0] != 0 || uint64(starts[count]) != uint64(entries) {
		return fmt.Errorf("vec: %s runs from %d to %d, want from 0 to len(data), which is %d", name, starts[0], starts[count], entries)
	}
	for i := range count {
		if starts[i+1] < starts[i] {
			return fmt.Errorf("vec: %s[%d] is %d, which is below the %d before it", name, i+1, starts[i+1], starts[i])
		}
	}
	return nil
}

func toInts[I constraints.Integer](x []I) []int {
	ints := make([]int, len(x))
	for i, v := range x {
		ints[i] = int(v)
	}
	return ints
}

// reserveColumns begins a counting sort. ColStart[j+1] is where the next entry of
// column j goes, and so ends as the start of column j+1.
func reserveColumns[T Float, I constraints.Integer](rows, cols int, colIndex []I) SparseMatrix[T] {
	m := SparseMatrix[T]{Rows: rows, Cols: cols, ColStart: make([]int, cols+1), RowIndex: make([]int, len(colIndex)), Data: make([]T, len(colIndex))}
	next := m.ColStart[1:]
	for _, j := range colIndex {
		next[j]++
	}
	start := 0
	for j, count := range next {
		next[j], start = start, start+count
	}
	return m
}

func (m *SparseMatrix[T]) place(i, j int, v T) {
	k := m.ColStart[j+1]
	m.RowIndex[k], m.Data[k], m.ColStart[j+1] = i, v, k+1
}

// sortAndMerge orders each column by row. It adds repeats in the order given, and in
// float64, where a long run of float32 counts would stop growing.
func (m *SparseMatrix[T]) sortAndMerge() {
	var sorter columnSorter[T]
	start, kept := 0, 0
	for j := range m.Cols {
		end := m.ColStart[j+1]
		sorter.sort(m.RowIndex[start:end], m.Data[start:end])
		for start < end {
			row, total := m.RowIndex[start], float64(m.Data[start])
			for start++; start < end && m.RowIndex[start] == row; start++ {
				total += float64(m.Data[start])
			}
			m.RowIndex[kept], m.Data[kept] = row, T(total)
			kept++
		}
		m.ColStart[j+1] = kept
	}
	m.RowIndex, m.Data = m.RowIndex[:kept], m.Data[:kept]
}

// A columnSorter keeps its scratch memory from one column to the next.
type columnSorter[T Float] struct{ entries []columnEntry[T] }

type columnEntry[T Float] struct {
	row, position int
	value         T
}

func (s *columnSorter[T]) sort(rows []int, values []T) {
	if slices.IsSorted(rows) {
		return
	}
	s.entries = slices.Grow(s.entries[:0], len(rows))
	for k, row := range rows {
		s.entries = append(s.entries, columnEntry[T]{row, k, values[k]})
	}
	slices.SortFunc(s.entries, func(a, b columnEntry[T]) int { return cmp.Or(a.row-b.row, a.position-b.position) })
	for k, entry := range s.entries {
		rows[k], values[k] = entry.row, entry.value
	}
}
