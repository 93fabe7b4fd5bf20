package table

import (
	"fmt"
	"strconv"
)

// A countLine gives the numbers of rows and of predictors, and perhaps the names
// of the classes, as in scikit-learn's "150,4,setosa,versicolor,virginica".
type countLine struct {
	record
	rows      int
	fullWidth bool // so it could also be a header, or data
}

// skipCountLine returns the place after such a line, or s if there is none.
func (r *reader) skipCountLine(s scanner) scanner {
	if r.Header > 0 || r.noCountLine {
		return s
	}
	var first record
	for rec, before := range s.sample() {
		if first.cells == nil {
			if takeCensus(rec).numbers != 2 {
				return s
			}
			first = rec.clone()
			continue
		}
		rows, rowsErr := strconv.Atoi(first.at(0))
		columns, columnsErr := strconv.Atoi(first.at(1))
		width := rec.width()
		if rowsErr != nil || columnsErr != nil || rows < 1 || columns != width && columns != width-1 ||
			takeCensus(rec) == takeCensus(first) || takeCensus(rec).numbers == 2 {
			return s
		}
		r.counts = &countLine{first, rows, len(first.cells) == len(rec.cells) && (takeCensus(rec).numbers > 0 || first.width() == width)}
		return before
	}
	return s
}

// checkCountLine returns the note on the line, now that the rows are known.
func (r *reader) checkCountLine(t *Table) []string {
	if r.counts == nil {
		return nil
	}
	note := fmt.Sprintf("line %d: skipped, as it only counts the rows and columns: %s", r.counts.line, Excerpt(r.counts.text))
	if rows := t.Rows + len(t.Dropped); rows != r.counts.rows {
		r.noCountLine = r.counts.fullWidth
		note += fmt.Sprintf("; but the table has %d rows, so check that it is whole", rows)
	}
	return []string{note}
}
