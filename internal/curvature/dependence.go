package curvature

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// This file measures how nearly the columns depend on each other, by the inflation: the
// most that a column's square exceeds the square of what the others leave unexplained.
// Columns that depend exactly do no harm, and do not count.

const (
	// A column is nearly constant if its square is this many times its variation.
	leastLevel = 10
	// The test of all columns against each other takes this many rows for each, and is
	// skipped above this many columns, where it would cost more than a solve.
	rowsPerColumn, maxColumns = 4, 256
)

// moments holds the sums over a column. All but the square are measured from its first
// entry, so that a level does not cancel.
type moments struct{ square, first, offset, offsetSquare float64 }

func (m *moments) add(entry float64) {
	offset := entry - m.first
	m.square, m.offset, m.offsetSquare = m.square+entry*entry, m.offset+offset, m.offsetSquare+offset*offset
}

func (l *Loss[T]) moments() []moments {
	sums := make([]moments, l.Cols)
	if a := l.Sparse; a != nil {
		for j := range sums {
			column := a.Data[a.ColStart[j]:a.ColStart[j+1]]
			if len(column) == l.Rows && l.Rows > 0 {
				sums[j].first = float64(column[0])
			}
			for _, entry := range column {
				sums[j].add(float64(entry))
			}
		}
		return sums
	}
	for i := 0; i < l.Rows && l.Cols > 0; i++ {
		for j, entry := range l.Dense.Row(i) {
			if i == 0 {
				sums[j].first = float64(entry)
			}
			sums[j].add(float64(entry))
		}
	}
	return sums
}

// levelInflation covers the usual case, in a matrix of any shape: two columns that are
// nearly constant, as a date is beside an intercept.
func levelInflation(sums []moments, rows int) float64 {
	nearlyConstant, inflation := 0, 1.0
	for _, m := range sums {
		if variation := m.offsetSquare - m.offset*(m.offset/float64(rows)); m.square > leastLevel*variation {
			if nearlyConstant++; variation > 0 {
				inflation = max(inflation, m.square/variation)
			}
		}
	}
	if nearlyConstant < 2 {
		return 1
	}
	return inflation
}

// sampledInflation covers any dependence in a matrix that is not wide. It applies
// Gram–Schmidt to a sample of the rows, in which a dependence of the whole must hold too.
// It returns 1 if the inflation is mild enough for the steps themselves to show it.
func (l *Loss[T]) sampledInflation(norms []float64) float64 {
	if l.Cols > min(l.Rows, maxColumns) || l.Cols < 2 {
		return 1
	}
	columns, least := l.sample(), 1.0
	for j := range l.Cols {
		column := columns.Row(j)
		if l.Kind == Quadratic { // its rows have the units of its columns
			for i, norm := range norms {
				column[i] /= max(norm, floats.SmallestNormal[float64]())
			}
		}
		norm := vec.Norm2(column)
		for range 2 {
			for k := range j {
				vec.Axpy(column, -vec.Dot(column, columns.Row(k)), columns.Row(k), column)
			}
		}
		if rest := vec.Norm2(column); rest > float64(floats.Choose[T](2, 1024)*floats.Epsilon[T]())*norm {
			vec.Scale(column, 1/rest, column)
			least = min(least, rest/norm)
		} else {
			floats.Clear(column)
		}
	}
	inflation, mild := 1/least, float64(floats.Choose[T](300, 1e5))
	if l.Kind != Quadratic { // which is a square already
		inflation *= inflation
		mild *= float64(l.Rows) / float64(l.Rows-l.Cols+1) // the inflation of random columns
	}
	if inflation < mild {
		return 1
	}
	return inflation
}

// sample returns the transpose of evenly spaced rows of the matrix.
func (l *Loss[T]) sample() vec.Matrix[float64] {
	spacing := max(1, l.Rows/(rowsPerColumn*l.Cols+64))
	columns := linalg.NewMatrix[float64](l.Cols, (l.Rows+spacing-1)/spacing)
	for j := range l.Cols {
		column := columns.Row(j)
		if a := l.Sparse; a != nil {
			for k := a.ColStart[j]; k < a.ColStart[j+1]; k++ {
				if i := a.RowIndex[k]; i%spacing == 0 {
					column[i/spacing] = float64(a.Data[k])
				}
			}
			continue
		}
		for i := range column {
			column[i] = float64(l.Dense.Data[i*spacing*l.Dense.Stride+j])
		}
	}
	return columns
}
