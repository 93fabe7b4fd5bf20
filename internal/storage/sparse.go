package storage

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/race"
)

// sparseChunk is the most entries in one call. Each may miss the cache.
const sparseChunk = 4 << 10

// Sparse is a matrix in compressed columns. The kernels do not check its indices,
// so those are copied and checked on the way in. Once it is built, goroutines may
// share one.
type Sparse[S Float] struct {
	index  []int32 // the assembly knows where these two lie
	values []S
	starts []int
	rows   int
}

// NewSparse returns a matrix of up to math.MaxInt32 rows and no columns yet, with
// room for so many columns and entries.
func NewSparse[S Float](rows, cols, entries int) *Sparse[S] {
	if rows < 0 || rows > math.MaxInt32 {
		panic(badShape)
	}
	return &Sparse[S]{make([]int32, 0, entries), make([]S, 0, entries), make([]int, 1, cols+1), rows}
}

// AppendColumn adds a column, unless its rows are not in range and strictly ascending.
func (m *Sparse[S]) AppendColumn(rows []int, values []S) error {
	requireLength(values, len(rows))
	index, previous := m.index, -1
	for _, i := range rows {
		if i <= previous || i >= m.rows {
			return fmt.Errorf("row %d in column %d is out of range, repeated or out of order", i, m.Cols())
		}
		index, previous = append(index, int32(i)), i
	}
	m.index, m.values, m.starts = index, append(m.values, values...), append(m.starts, len(index))
	return nil
}

// Cols returns the number of columns.
func (m *Sparse[S]) Cols() int { return len(m.starts) - 1 }

// Entries returns the number of stored values.
func (m *Sparse[S]) Entries() int { return len(m.values) }

// Column returns the rows and the values of column j. They share memory with m, and
// must not be written to.
func (m *Sparse[S]) Column(j int) ([]int32, []S) { return m.entries(m.starts[j], m.starts[j+1]) }

// span returns where column j lies, for a kernel that indexes r with it.
func (m *Sparse[S]) span(j int, r []float64) (start, end int) {
	if len(r) != m.rows {
		panic(badLength)
	}
	if race.Enabled {
		m.noteColumn(j, r, false)
	}
	return m.starts[j], m.starts[j+1]
}

// noteColumn tells the race detector of column j, and of the entries of r that it meets.
func (m *Sparse[S]) noteColumn(j int, r []float64, written bool) {
	rows, values := m.Column(j)
	race.Read(values)
	for _, i := range rows {
		if race.Read(r[i:][:1]); written {
			race.Write(r[i:][:1])
		}
	}
}

// Dot returns the product of column j with r.
func (m *Sparse[S]) Dot(j int, r []float64) (total float64) {
	start, end := m.span(j, r)
	if end-start <= sparseChunk {
		return sparseDot(m, start, end, r) // spares a short column the loop's spills
	}
	for ; start < end; start += sparseChunk {
		total += sparseDot(m, start, min(end, start+sparseChunk), r)
	}
	return total
}

// Dots sets dst[k] = Dot(first+k, r).
func (m *Sparse[S]) Dots(dst []float64, first int, r []float64) {
	requireLength(r, m.rows)
	starts := m.starts[first:len(m.starts):len(m.starts)][:len(dst)+1]
	race.Read(m.values[starts[0]:starts[len(dst)]])
	race.Read(r)
	race.Write(dst)
	for k, cols := 0, 0; k < len(dst); k += cols {
		cols = min(len(dst)-k, sparseChunk)
		for cols > 1 && starts[k+cols]-starts[k] > sparseChunk {
			cols /= 2
		}
		if cols == 1 {
			dst[k] = m.Dot(first+k, r)
		} else {
			sparseDots(m, dst[k:], starts[k:], cols, r)
		}
	}
}

// DotsOf sets dst[k] = Dot(list[k], r).
func (m *Sparse[S]) DotsOf(dst []float64, list []int, r []float64) {
	requireLength(dst, len(list))
	requireLength(r, m.rows)
	requireBelow(list, m.Cols())
	for i := 0; race.Enabled && i < len(list); i++ {
		m.noteColumn(list[i], r, false)
	}
	race.Write(dst)
	for len(list) > 0 {
		cols := 0
		for work := 0; cols < len(list); cols++ {
			if work += 1 + m.starts[list[cols]+1] - m.starts[list[cols]]; work > sparseChunk {
				break
			}
		}
		if cols == 0 {
			dst[0], cols = m.Dot(list[0], r), 1
		} else {
			sparseDotsListed(m, dst, m.starts, list, cols, r)
		}
		dst, list = dst[cols:], list[cols:]
	}
}

// WeightedSquares returns Σ w·column², for column j.
func (m *Sparse[S]) WeightedSquares(j int, w []float64) (total float64) {
	for start, end := m.span(j, w); start < end; start += sparseChunk {
		total += sparseSquares(m, start, min(end, start+sparseChunk), w)
	}
	return total
}

// Axpy adds alpha times column j to r.
func (m *Sparse[S]) Axpy(r []float64, alpha float64, j int) {
	if race.Enabled {
		m.noteColumn(j, r, true)
	}
	start, end := m.span(j, r)
	if end-start <= sparseChunk {
		sparseAxpy(m, r, alpha, start, end)
		return
	}
	for ; start < end; start += sparseChunk {
		sparseAxpy(m, r, alpha, start, min(end, start+sparseChunk))
	}
}

// AxpyWeighted adds alpha·(column·w) to r, for column j.
func (m *Sparse[S]) AxpyWeighted(r []float64, alpha float64, j int, w []float64) {
	requireLength(r, len(w))
	if race.Enabled {
		m.noteColumn(j, r, true)
	}
	for start, end := m.span(j, w); start < end; start += sparseChunk {
		sparseAxpyWeighted(m, r, alpha, start, min(end, start+sparseChunk), w)
	}
}

// Clear sets r to 0 in the rows where column j has entries.
func (m *Sparse[S]) Clear(r []float64, j int) {
	start, end := m.span(j, r)
	for _, i := range m.index[start:end] {
		r[i] = 0
	}
}

func (m *Sparse[S]) entries(start, end int) (index []int32, values []S) {
	index = m.index[start:end]
	return index, m.values[start:][:len(index)]
}

func sparseDotGo[S Float](m *Sparse[S], start, end int, y []float64) (total float64) {
	index, x := m.entries(start, end)
	for k, i := range index {
		total += float64(x[k]) * y[i]
	}
	return total
}

func sparseDotsGo[S Float](m *Sparse[S], dst []float64, starts []int, cols int, y []float64) {
	for j := range cols {
		dst[j] = sparseDotGo(m, starts[j], starts[j+1], y)
	}
}

func sparseDotsListedGo[S Float](m *Sparse[S], dst []float64, starts, list []int, cols int, y []float64) {
	for k, j := range list[:cols] {
		dst[k] = sparseDotGo(m, starts[j], starts[j+1], y)
	}
}

func sparseSquaresGo[S Float](m *Sparse[S], start, end int, y []float64) (total float64) {
	index, x := m.entries(start, end)
	for k, i := range index {
		total += float64(x[k]) * float64(x[k]) * y[i]
	}
	return total
}

func sparseAxpyGo[S Float](m *Sparse[S], dst []float64, alpha float64, start, end int) {
	index, x := m.entries(start, end)
	for k, i := range index {
		dst[i] += alpha * float64(x[k])
	}
}

func sparseAxpyWeightedGo[S Float](m *Sparse[S], dst []float64, alpha float64, start, end int, w []float64) {
	index, x := m.entries(start, end)
	for k, i := range index {
		dst[i] += alpha * (float64(x[k]) * w[i])
	}
}
