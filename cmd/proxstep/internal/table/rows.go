package table

import (
	"iter"
	"slices"
	"strings"
)

var summaryLabels = []string{"total", "totals", "grand total", "sum", "mean", "average"}

// rows yields the records of the body that should hold data, and notes the rest.
func (r *reader) rows(n *notes) iter.Seq[record] {
	return func(yield func(record) bool) {
		footer := 0 // the line from which only remarks are left, once known
		checked := false
		for rec, before := range r.body.records() {
			if !checked && rec.line > r.first.line && isFooter(rec) {
				footer, checked = footerStart(before), true
			}
			switch {
			case rec.width() == 0:
				if len(rec.cells) > 1 {
					n.noteSkipped(rec, "a row of empty cells")
				}
			case isComment(rec):
				n.noteSkipped(rec, "a comment")
			case r.repeatsHeader(rec):
				n.noteSkipped(rec, "a repeat of the header")
			case checked && rec.line >= footer && !r.startsWithLevel(rec):
				n.noteSkipped(rec, "text or totals below the table")
			case !yield(rec):
				return
			}
		}
	}
}

// reach is the number of columns in which rec has a cell. A loop that stops there
// costs no more than the line is long.
func (r *reader) reach(rec record) int { return min(len(rec.cells), len(r.columns)) }

// startsWithLevel tells a row in a category such as "average" from a footer.
func (r *reader) startsWithLevel(rec record) bool {
	first := &r.columns[0]
	_, known := first.levels[rec.at(0)]
	fillsRow := len(rec.cells) == len(r.columns) && !isSummaryLabel(rec.at(0))
	return known || first.levels != nil && fillsRow && (first.closed || len(r.columns) == 1)
}

// footerStart returns the line after the last row of data.
func footerStart(s scanner) int {
	start := s.line
	for rec := range s.records() {
		if rec.width() > 0 && !isComment(rec) && !isFooter(rec) {
			start = rec.line + 1
		}
	}
	return start
}

// isFooter recognises a row of totals, or a remark such as the data's source.
func isFooter(rec record) bool {
	label := rec.at(0)
	return startsWithLetter(label) && !isMissingMark(label) && (rec.width() == 1 || isSummaryLabel(label))
}

func isSummaryLabel(label string) bool {
	label = strings.TrimSuffix(label, ":")
	return slices.ContainsFunc(summaryLabels, func(s string) bool { return strings.EqualFold(s, label) })
}

// isComment must not match "#N/A", or a row that is labelled "# 7".
func isComment(rec record) bool {
	return strings.HasPrefix(rec.text, "```") ||
		(rec.text == "#" || strings.HasPrefix(rec.text, "# ")) && takeCensus(rec).numbers == 0
}

// repeatsHeader finds the seams of files that were joined end to end. Under a
// header of numbers, an equal row is data.
func (r *reader) repeatsHeader(rec record) bool {
	return slices.EqualFunc(rec.cells, r.header.cells, func(a, b cell) bool { return a.text == b.text }) &&
		takeCensus(rec).words > 0
}
