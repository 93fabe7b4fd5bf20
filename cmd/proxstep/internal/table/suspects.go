package table

import (
	"fmt"
	"math"
	"slices"
)

// Fewer rows than this fall into a pattern by chance.
const fewestForPattern = 4

// noteCounters points out columns that go up by 1 from row to row. Most are an
// identifier, or row names that a tool has read back and saved as data.
func (r *reader) noteCounters(t *Table) {
	if t.Rows < fewestForPattern {
		return
	}
	width := len(t.Columns)
	for j, column := range t.Columns {
		counts := column.Levels == nil && (column.Number > 1 || r.RowNames != No)
		for k := j + width; counts && k < len(t.Values); k += width {
			counts = t.Values[k]-t.Values[k-width] == 1
		}
		if counts {
			r.noteKind("counter", fmt.Sprintf("%v: read as data, although it counts the rows; pass -ignore %d to skip it", column, column.Number))
		}
	}
}

// noteTotals points out a last row that adds up the others, whatever its label.
func (r *reader) noteTotals(t *Table) {
	const rounding = 1e-3 // a spreadsheet saves numbers as it shows them
	width := len(t.Columns)
	above, last := t.Values[:len(t.Values)-width], t.Values[len(t.Values)-width:]
	if t.Rows < fewestForPattern || !slices.ContainsFunc(last, func(v float64) bool { return v != 0 }) {
		return
	}
	for j, total := range last {
		if t.Columns[j].Levels != nil {
			return
		}
		sum := 0.0
		for k := j; k < len(above); k += width {
			sum += above[k]
		}
		if !(math.Abs(sum-total) <= rounding*math.Abs(total)) {
			return
		}
	}
	r.note(fmt.Sprintf("line %d: read as data, although it is the sum of the rows above; delete it if it is a total", t.Lines[len(t.Lines)-1]))
}
