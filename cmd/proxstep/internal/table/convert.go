package table

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

const headerAdvice = "; if the data start further down, give the header's line with -header"

// A decimalMark holds for the whole file.
type decimalMark struct {
	symbol byte
	reason string // why, if the file and not the user said so
}

func (m decimalMark) String() string {
	name := "point"
	if m.symbol == ',' {
		name = "comma"
	}
	if m.reason == "" {
		return "a decimal " + name
	}
	return "a decimal " + name + ", " + m.reason
}

// findDecimalMark looks for a number that only one mark can explain, such as
// 0.125 or 12,5. Without one, 1.234 and 1,234 each have two readings.
func (r *reader) findDecimalMark() error {
	if r.Decimal != 0 {
		r.mark.symbol = r.Decimal
		return nil
	}
	var doubt error
	for rec := range r.rows(&notes{}) {
		for i, c := range r.columns {
			text := rec.at(i)
			if _, rest := cutDigits(text); rest == "" || c.role != kept {
				continue
			}
			withPoint, _, pointFits := parseNumber(text, '.')
			withComma, _, commaFits := parseNumber(text, ',')
			// Between commas, a decimal comma would have needed quotes.
			if pointFits && withPoint != withComma && r.body.separator == ',' && !rec.cells[i].quoted {
				commaFits = false
			}
			switch {
			case pointFits != commaFits:
				r.mark = decimalMark{'.', fmt.Sprintf("as in %s on line %d", excerpt(text), rec.line)}
				if commaFits {
					r.mark.symbol = ','
				}
				return nil
			case withPoint != withComma && doubt == nil:
				doubt = &Error{rec.line, c.Column, fmt.Sprintf("%s could be %v or %v: pass -decimal point for the first or -decimal comma for the second",
					excerpt(text), withPoint, withComma)}
			}
		}
	}
	r.mark.symbol = '.'
	return doubt
}

func (r *reader) convert() (*Table, error) {
	t := &Table{}
	for _, c := range r.columns {
		if c.role == kept {
			t.Columns = append(t.Columns, c.Column)
		}
	}
	// A value takes two bytes or more, which bounds a count that blank lines inflate.
	lines := strings.Count(r.body.rest, "\n") + 1
	t.Values = make([]float64, 0, min(int64(lines)*int64(len(t.Columns)), int64(len(r.body.rest)/2+1)))
	for rec := range r.rows(&r.notes) {
		if err := r.appendRow(t, rec); err != nil {
			return nil, err
		}
		if r.Progress != nil {
			r.Progress(float64(rec.line-r.first.line+1) / float64(lines))
		}
	}
	if len(t.Lines) == 0 {
		return nil, &Error{Cause: "found no rows of numbers"}
	}
	r.noteCounters(t)
	r.noteTotals(t)
	t.Notes = r.lines()
	return t, nil
}

func (r *reader) appendRow(t *Table, rec record) error {
	if len(rec.cells) > MaxColumns {
		return tooWide(rec)
	}
	if width := rec.width(); width > len(r.columns) {
		cause := fmt.Sprintf("the row has %d cells, but the table has %d columns", width, len(r.columns))
		if r.header.cells == nil && len(t.Lines) == 1 {
			cause += headerAdvice
		} else if r.body.separator == ',' {
			cause += "; a number with a comma in it needs quotes"
		}
		return &Error{rec.line, Column{Number: len(r.columns) + 1}, cause}
	}
	for i, c := range r.columns {
		switch text := rec.at(i); {
		case c.role == vacant && text != "":
			return &Error{r.first.line, c.Column, fmt.Sprintf("the value is missing, though line %d has one in this unnamed column: "+
				"fill it in, or pass -ignore %d", rec.line, c.Number)}
		case c.role == skipped && strings.Contains(text, "\n"):
			// Two stray quotation marks would swallow the rows between them.
			r.noteKind("long cell", fmt.Sprintf("line %d, %v: read as one quoted cell of %d lines", rec.line, c.Column, 1+strings.Count(text, "\n")))
		case c.role == kept:
			value, grouped, ok := parseNumber(text, r.mark.symbol)
			if !ok {
				if value, ok = truthValues[text]; ok {
					r.noteTruthValue(rec, i)
				}
			}
			if !ok || math.IsInf(value, 0) {
				return &Error{rec.line, c.Column, r.diagnose(rec, i)}
			}
			if grouped {
				r.noteGrouped(rec, i, value)
			}
			t.Values = append(t.Values, value)
		}
	}
	if isSummaryLabel(rec.at(0)) {
		r.noteKind("summary", fmt.Sprintf("line %d: read as data, although it is labelled %s; delete it if it is a summary", rec.line, excerpt(rec.at(0))))
	}
	t.Lines = append(t.Lines, rec.line)
	return nil
}

func (r *reader) noteTruthValue(rec record, i int) {
	if _, told := r.index["truth"]; !told {
		r.noteKind("truth", fmt.Sprintf("line %d, %v: read true as 1 and false as 0, here and wherever they stand", rec.line, r.columns[i].Column))
	}
}

// noteGrouped owns up to reading 1.234 or 1,234 as thousands unasked.
func (r *reader) noteGrouped(rec record, i int, value float64) {
	if other, _, ok := parseNumber(rec.at(i), otherMark(r.mark.symbol)); ok && other != value && r.Decimal == 0 {
		r.noteKind("thousands", fmt.Sprintf("line %d, %v: read %s as %v, since the file has %v",
			rec.line, r.columns[i].Column, excerpt(rec.at(i)), value, r.mark))
	}
}

// diagnose says why a cell cannot be used, and what the user can do about it.
func (r *reader) diagnose(rec record, i int) string {
	text := rec.at(i)
	_, _, overflows := parseNumber(text, r.mark.symbol)
	var cause string
	switch {
	case i >= len(rec.cells):
		return fmt.Sprintf("the value is missing: the row ends after %d of %d cells", len(rec.cells), len(r.columns))
	case !utf8.ValidString(text):
		return excerpt(text) + " " + unknownEncoding
	case overflows:
		return excerpt(text) + " is too large for a float64"
	case isNumber(text):
		return fmt.Sprintf("%s is not a number with %v: write all numbers one way, and check -decimal", excerpt(text), r.mark)
	case text == "":
		cause = "the value is missing: fill it in or delete the row"
	case isMissingMark(text):
		cause = excerpt(text) + " marks a missing value: fill it in or delete the row"
	case strings.ContainsAny(text, "%$€£¥"):
		cause = excerpt(text) + " is not a plain number: save it without the symbol"
	case isNumber(strings.Trim(text, "()-")):
		cause = excerpt(text) + " is not a plain number: write a negative one with a minus in front"
	case r.holdsNoNumber(i):
		cause = "the column holds text, such as " + excerpt(text) + ", and no number: code it as numbers"
	default:
		cause = excerpt(text) + " is not a finite number: correct it"
	}
	cause += ", or leave the column out with -ignore " + strconv.Itoa(i+1)
	if rec.line == r.first.line && r.header.cells == nil {
		cause += headerAdvice
	}
	return cause
}

func (r *reader) holdsNoNumber(i int) bool {
	for rec := range r.rows(&notes{}) {
		if isNumber(rec.at(i)) {
			return false
		}
	}
	return true
}
