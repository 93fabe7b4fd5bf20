// Package market reads a real matrix in the Matrix Market exchange format, as
// coordinates or as an array. A column is named by its index, from 1.
package market

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
)

// Detect reports whether the text starts with the format's banner.
func Detect(text *input.Text) bool {
	for number, line := range text.EachLine() {
		if words := fields(line, make([]string, 0, 1)); len(words) > 0 || number == input.SearchedLines {
			return len(words) > 0 && isBanner(words[0])
		}
	}
	return false
}

// isBanner allows the single % that some writers leave.
func isBanner(word string) bool {
	return strings.HasPrefix(word, "%") && strings.EqualFold(strings.TrimLeft(word, "%"), "MatrixMarket")
}

// fields splits a line into as many fields as dst has room for.
func fields(line string, dst []string) []string {
	for field := range strings.FieldsSeq(line) {
		if len(dst) == cap(dst) {
			break
		}
		dst = append(dst, field)
	}
	return dst
}

type reader struct {
	table.Table
	text *input.Text

	hasBanner, array, pattern bool
	mirror                    float64 // the factor on an entry's image across the diagonal; 0 for none

	declared, read int64 // entries
	row, column    int   // of an array's next entry
	side           int   // of the diagonal on which entries have stood: -1, 1, or 0 for none yet
}

// Read returns the matrix as a sparse table. Entries at one place add up.
func Read(text *input.Text, opt table.Options) (*table.Table, error) {
	r := reader{Table: table.Table{Notes: slices.Clone(text.Notes)}, text: text}
	buffer := make([]string, 0, 6)
	for number, line := range text.EachLine() {
		var err error
		switch words := fields(line, buffer); {
		case len(words) == 0:
		case !r.hasBanner:
			err = r.readBanner(words)
		case words[0][0] == '%':
		case r.Columns == nil:
			err = r.readSize(words)
		default:
			err = r.readEntry(words)
		}
		if err != nil {
			return nil, &table.Error{Line: number, Cause: err.Error()}
		}
		if opt.Progress != nil {
			opt.Progress(float64(number) / float64(text.Lines))
		}
	}
	switch {
	case text.Err() != nil:
		return nil, text.Err()
	case r.Columns == nil:
		return nil, &table.Error{Cause: "the file ends before the line that gives the matrix's size"}
	case r.read < r.declared:
		return nil, &table.Error{Cause: fmt.Sprintf("the file is cut short: it has %d of its %d entries", r.read, r.declared)}
	}
	if err := r.checkSelection(opt.Select); err != nil {
		return nil, err
	}
	if err := r.FinishSparse(opt); err != nil {
		return nil, err
	}
	return &r.Table, nil
}

func (r *reader) readBanner(words []string) error {
	if len(words) != 5 || !isBanner(words[0]) {
		return fmt.Errorf("want a banner such as %q", "%%MatrixMarket matrix coordinate real general")
	}
	for i, choices := range [][]string{
		{"matrix"}, {"coordinate", "array"}, {"real", "double", "integer", "unsigned-integer", "pattern"}, {"general", "symmetric", "skew-symmetric"},
	} {
		if words[i+1] = strings.ToLower(words[i+1]); !slices.Contains(choices, words[i+1]) {
			return fmt.Errorf("the banner says %s, but only these can be read: %s", table.Excerpt(words[i+1]), strings.Join(choices, ", "))
		}
	}
	r.hasBanner, r.array, r.pattern = true, words[2] == "array", words[3] == "pattern" && words[2] != "array"
	r.mirror = map[string]float64{"symmetric": 1, "skew-symmetric": -1}[words[4]]
	return nil
}

func (r *reader) readSize(words []string) error {
	const bytesPerRow, bytesPerColumn = 16, 128 // at the least, before a solver is made
	if r.array && len(words) != 2 || !r.array && len(words) != 3 {
		return fmt.Errorf("want the numbers of rows, of columns and, for coordinates, of entries, not %s", table.Excerpt(strings.Join(words, " ")))
	}
	rows, err := wholeNumber("number of rows", words[0], 1, table.MaxSparseRows)
	if err != nil {
		return err
	}
	columns, err := wholeNumber("number of columns", words[1], 1, table.MaxSparseColumns)
	if err != nil {
		return err
	}
	switch {
	case r.mirror != 0 && rows != columns:
		return fmt.Errorf("a symmetric matrix cannot be %d × %d", rows, columns)
	case !r.array:
		entries, err := wholeNumber("number of entries", words[2], 0, input.MaxBytes/4)
		if r.declared = int64(entries); err != nil {
			return err
		}
	case r.mirror == 0:
		r.declared = int64(rows) * int64(columns)
	default:
		r.declared = int64(rows) * int64(rows+int(r.mirror)) / 2
	}
	if err := memory.Check(int64(rows)*bytesPerRow + int64(columns)*bytesPerColumn); err != nil {
		return err
	}
	room := int(min(r.declared, int64(r.text.Lines)))
	if r.mirror != 0 {
		room *= 2
	}
	r.Rows, r.Columns, r.row = rows, make([]table.Column, columns), r.firstRow()
	for j := range r.Columns {
		r.Columns[j].Name = strconv.Itoa(j + 1)
	}
	r.Entries, err = table.NewEntries(room)
	return err
}

func wholeNumber(what, text string, least, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, fmt.Errorf("the %s is %s, but must be a whole number from %d to the limit of %d", what, table.Excerpt(text), least, most)
	}
	return n, nil
}

// firstRow returns where an array's present column starts: a symmetric one lists
// only its lower triangle.
func (r *reader) firstRow() int {
	switch r.mirror {
	case 1:
		return r.column
	case -1:
		return r.column + 1
	}
	return 0
}

func (r *reader) readEntry(words []string) (err error) {
	if r.read++; r.read > r.declared {
		return fmt.Errorf("more entries than the %d that the file declares", r.declared)
	}
	form := "row column value"
	if r.array {
		form = "value"
	} else if r.pattern {
		form = "row column"
	}
	if len(words) != 1+strings.Count(form, " ") {
		return fmt.Errorf("want %q, not %s", form, table.Excerpt(strings.Join(words, " ")))
	}
	i, j, err := r.place(words)
	value := 1.0
	if err == nil && !r.pattern {
		value, err = table.ParseValue(words[len(words)-1])
	}
	if err != nil || value == 0 {
		return err
	}
	if r.Entries.Add(i, j, value); r.mirror == 0 || i == j {
		return nil
	}
	side := max(-1, min(1, i-j))
	if r.side == -side {
		return fmt.Errorf("a symmetric file lists one triangle, but this has entries in both: write %q in the banner", "general")
	}
	r.side = side
	r.Entries.Add(j, i, r.mirror*value)
	return nil
}

// place returns the row and the column of an entry, from 0.
func (r *reader) place(words []string) (i, j int, err error) {
	if r.array {
		i, j = r.row, r.column
		if r.row++; r.row == r.Rows {
			r.column++
			r.row = r.firstRow()
		}
		return i, j, nil
	}
	if i, err = wholeNumber("row index", words[0], 1, r.Rows); err == nil {
		j, err = wholeNumber("column index", words[1], 1, len(r.Columns))
	}
	return i - 1, j - 1, err
}

func (r *reader) checkSelection(selection []table.Column) error {
	if selection == nil {
		return nil
	}
	names := table.Names(selection)
	places, err := table.Match(r.Columns, names)
	if err != nil {
		return err
	}
	for k, c := range selection {
		if c.Levels != nil {
			places[k] = -1
		}
	}
	if extra := len(r.Columns) - len(names); extra > 0 {
		r.Notes = append(r.Notes, fmt.Sprintf("skipped %d of the %d columns, which the fit does not have", extra, len(r.Columns)))
	}
	return table.Missing(r.Columns, names, places)
}
