package vec

import (
	"fmt"
	"math/bits"

	"github.com/proxstep/proxstep/internal/race"
)

// A Matrix is a dense matrix in row-major order: entry (i, j) is
// Data[i*Stride+j]. Its fields are those of gonum's blas64.General, so
// Matrix[float64](m.RawMatrix()) converts without copying. Goroutines may share
// one as long as none writes to Data.
type Matrix[T Float] struct {
	Rows, Cols int
	Data       []T
	Stride     int
}

// Row returns row i, which shares memory with m.
func (m Matrix[T]) Row(i int) []T {
	if uint(i) >= uint(m.Rows) {
		panic("vec: row out of range")
	}
	if m.Cols == 0 {
		return nil
	}
	start := i * m.Stride
	return m.Data[start : start+m.Cols : start+m.Cols]
}

// Validate returns an error unless every entry of m lies within Data, and no
// two in one place. It does not look at the values.
func (m Matrix[T]) Validate() error {
	switch {
	case m.wellFormed():
		return nil
	case m.Rows < 0 || m.Cols < 0:
		return fmt.Errorf("vec: matrix has the negative shape %d × %d", m.Rows, m.Cols)
	case m.Stride < m.Cols:
		return fmt.Errorf("vec: matrix Stride %d is less than Cols %d", m.Stride, m.Cols)
	default:
		return fmt.Errorf("vec: matrix Data of length %d is too short for %d × %d with Stride %d", len(m.Data), m.Rows, m.Cols, m.Stride)
	}
}

func (m *Matrix[T]) wellFormed() bool {
	if m.Rows <= 0 || m.Cols <= 0 {
		return m.Rows >= 0 && m.Cols >= 0
	}
	overflow, lastRow := bits.Mul64(uint64(m.Rows-1), uint64(m.Stride))
	return m.Stride >= m.Cols && len(m.Data) >= m.Cols && overflow == 0 && lastRow <= uint64(len(m.Data)-m.Cols)
}

func (m *Matrix[T]) empty() bool { return m.Rows == 0 || m.Cols == 0 }

// require panics unless m is well formed and of the given shape.
func (m *Matrix[T]) require(rows, cols int) {
	if !m.wellFormed() {
		panic(badMatrix)
	}
	if m.Rows != rows || m.Cols != cols {
		panic(badShape)
	}
}

// requireApart panics if x holds an entry of m. It may lie between m's rows, as
// it does when both are parts of a larger matrix.
func (m *Matrix[T]) requireApart(x []T) {
	if overlap(x, m.Data) {
		m.requireBetweenRows(x)
	}
}

func (m *Matrix[T]) requireBetweenRows(x []T) {
	if m.empty() {
		return
	}
	// If x reaches any row, it reaches the one it starts in or the next.
	first := max(0, int(address(x)-address(m.Data))/sizeOf[T]()/m.Stride)
	for i := first; i < min(first+2, m.Rows); i++ {
		requireApart(x, m.Row(i))
	}
}

func (m *Matrix[T]) noteWrite() { race.WriteRows(m.Data, m.Rows, m.Cols, m.Stride) }

func (m *Matrix[T]) noteRead() { race.ReadRows(m.Data, m.Rows, m.Cols, m.Stride) }
