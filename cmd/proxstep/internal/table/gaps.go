package table

import (
	"fmt"
	"slices"
)

// gapRemedy ends the refusal of a missing value.
const gapRemedy = "fill it in, or pass -missing drop to leave out such rows"

// noneLevel is both how Python writes a gap and a common category.
const noneLevel = "None"

// isGap lets a column of text have a category called None.
func (c *column) isGap(text string) bool {
	if text == "" {
		return true
	}
	if text[0] >= '0' && text[0] <= '9' || !isMissingMark(text) {
		return false
	}
	_, isLevel := c.levels[text]
	return !isLevel && (text != noneLevel || !c.declared && !c.startsWithText || c.closed)
}

// findTextColumns looks at the first value of each column. Gaps may stand above it.
func (r *reader) findTextColumns(t *Table) {
	hasValue, left := make([]bool, len(r.columns)), len(t.Columns)
	for rec := range r.rows(&notes{}) {
		for i := range r.reach(rec) {
			if c, text := &r.columns[i], rec.at(i); c.role == kept && !hasValue[i] && !c.isGap(text) {
				hasValue[i], c.startsWithText, left = true, !resemblesNumber(text), left-1
			}
		}
		if left == 0 {
			return
		}
	}
}

// firstGap returns the index of the first column that rec leaves open, or -1.
func (r *reader) firstGap(rec record) int {
	for i := range r.columns {
		if c := &r.columns[i]; c.role == kept && c.isGap(rec.at(i)) {
			return i
		}
	}
	return -1
}

func (r *reader) refuseGap(rec record, i int) error {
	text, c := rec.at(i), r.columns[i].Column
	cause := "the value is missing: " + gapRemedy
	switch {
	case i >= len(rec.cells):
		return &Error{rec.line, c, fmt.Sprintf("the value is missing: the row ends after %d of %d cells; %s", len(rec.cells), len(r.columns), gapRemedy)}
	case text != "":
		cause = Excerpt(text) + " marks a missing value: " + gapRemedy
	}
	return &Error{rec.line, c, cause + r.otherRemedies(rec, i)}
}

// drop counts the gaps of a row that is left out.
func (r *reader) drop(t *Table, rec record) {
	t.Dropped = append(t.Dropped, int32(t.Rows+len(t.Dropped)))
	for i := range max(r.reach(rec), r.firstGap(rec)+1) {
		if c := &r.columns[i]; c.role == kept && c.isGap(rec.at(i)) {
			if c.gaps++; c.gaps == 1 {
				c.firstGap = rec.line
			}
		}
	}
}

// reportDropped names the column with most gaps, which may be worth more left out.
func (r *reader) reportDropped(t *Table) error {
	if t.Dropped == nil {
		return nil
	}
	worst := &r.columns[0]
	for i := range r.columns {
		if r.columns[i].gaps > worst.gaps {
			worst = &r.columns[i]
		}
	}
	where := fmt.Sprintf("%v has most, %d, from line %d on", worst.Column, worst.gaps, worst.firstGap)
	if t.Rows == 0 {
		return &Error{Cause: "every row has a missing value, so none is left: " + where + r.ignoreAdvice(worst.Number)}
	}
	r.note(droppedNote(t) + ": " + where)
	return nil
}

func droppedNote(t *Table) string {
	return fmt.Sprintf("left out %d of %d rows for missing values", len(t.Dropped), t.Rows+len(t.Dropped))
}

// Drop leaves out more rows, which are numbered as those in Dropped are.
func (t *Table) Drop(rows []int32) error {
	dropped := slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.Dropped, rows))))
	if len(dropped) == len(t.Dropped) {
		return nil
	}
	places := make([]int32, 0, t.Rows) // where each row goes, or -1
	width, left := len(t.Columns), 0
	for row := range int32(t.Rows + len(t.Dropped)) {
		if _, gone := slices.BinarySearch(t.Dropped, row); gone {
			continue
		}
		if _, goes := slices.BinarySearch(dropped, row); goes {
			places = append(places, -1)
			continue
		}
		if t.Lines != nil {
			t.Lines[left] = t.Lines[len(places)]
		}
		if !t.IsSparse() {
			copy(t.Values[left*width:][:width], t.Values[len(places)*width:])
		}
		places = append(places, int32(left))
		left++
	}
	e, entries := t.Entries, Entries{t.Entries.Row[:0], t.Entries.Column[:0], t.Entries.Value[:0]}
	for k, i := range e.Row {
		if places[i] >= 0 {
			entries.Add(int(places[i]), int(e.Column[k]), e.Value[k])
		}
	}
	t.Rows, t.Dropped, t.Entries = left, dropped, entries
	t.Lines, t.Values = t.Lines[:min(left, len(t.Lines))], t.Values[:min(left*width, len(t.Values))]
	if left == 0 {
		return &Error{Cause: "every row has a missing value, so none is left"}
	}
	return nil
}
