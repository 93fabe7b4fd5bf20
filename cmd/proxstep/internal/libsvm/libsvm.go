// Package libsvm reads the sparse format of LIBSVM and SVMlight, whose lines are
//
//	label qid:7 index:value index:value # comment
//
// A column is named by its index as written, so it does not matter whether a file
// counts from 0 or from 1, or which other indices it uses.
package libsvm

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
)

// Label is the name of the last column, which holds the labels.
const Label = "label"

// MaxIndex is the largest index, as in LIBSVM itself.
const MaxIndex = math.MaxInt32

const (
	labelIndex     = -1
	bytesPerColumn = 128 // for its name and its place in the maps
)

// Detect reports whether most of the first lines have index:value pairs.
func Detect(text *input.Text) bool {
	const enough = 100
	votes, lines := 0, 0
	for number, line := range text.EachLine() {
		pairs, others := 0, 0
		for field := range strings.FieldsSeq(withoutComment(line)) {
			index, value, _ := strings.Cut(field, ":")
			if _, err := table.ParseValue(value); err == nil && index != "" && strings.Trim(index, "-0123456789") == "" || index == "qid" {
				pairs++
			} else {
				others++
			}
			if pairs+others == enough {
				break
			}
		}
		switch {
		case pairs > 0 && others <= 1:
			votes++
		case pairs == 0 && others == 1 && !strings.ContainsAny(line, ",;|"): // a row of zeros
		case others > 0:
			votes--
		}
		if lines += min(1, pairs+others); lines == enough || number == input.SearchedLines {
			break
		}
	}
	return votes > 0
}

func withoutComment(line string) string {
	line, _, _ = strings.Cut(line, "#")
	return line
}

// A reader numbers the columns in the order in which they come.
type reader struct {
	table.Table
	places  map[int]int32 // of each index
	lastRow []int32       // in which each column stood
	hasQID  bool
}

// Read returns a sparse table of the indices in use, in ascending order, and then
// the labels. Under opt.Select, rows need no label and any index may be absent.
func Read(text *input.Text, opt table.Options) (*table.Table, error) {
	// A row takes two bytes or more, which bounds a count that blank lines inflate.
	rows := min(text.Lines, int(text.Size/2+1), table.MaxSparseRows)
	entries, err := table.NewEntries(min(text.Colons, int(text.Size/4+1)) + rows)
	if err != nil {
		return nil, err
	}
	r := reader{Table: table.Table{Entries: entries, Notes: slices.Clone(text.Notes)}, places: map[int]int32{labelIndex: 0}, lastRow: []int32{-1}}
	for number, line := range text.EachLine() {
		if line = strings.TrimSpace(withoutComment(line)); line == "" {
			continue
		}
		if err := r.addRow(number, line, opt.Select == nil); err != nil {
			return nil, err
		}
		if opt.Progress != nil {
			opt.Progress(float64(number) / float64(text.Lines))
		}
	}
	if text.Err() != nil {
		return nil, text.Err()
	}
	if r.Rows == 0 {
		return nil, &table.Error{Cause: "the file is empty"}
	}
	r.sortColumns()
	if r.hasQID {
		r.Notes = append(r.Notes, "skipped qid, which is not a predictor")
	}
	if err := r.checkSelection(opt.Select); err != nil {
		return nil, err
	}
	t := r.Table
	if err := t.FinishSparse(opt); err != nil {
		return nil, err
	}
	return &t, nil
}

func (r *reader) addRow(number int, line string, needsLabel bool) error {
	if r.Rows == table.MaxSparseRows {
		return &table.Error{Line: number, Cause: fmt.Sprintf("more than the limit of %d rows", table.MaxSparseRows)}
	}
	first := true
	for field := range strings.FieldsSeq(line) {
		var cause string
		switch name, value, isPair := strings.Cut(field, ":"); {
		case first && !isPair && !needsLabel:
		case first && !isPair && strings.Contains(field, ","):
			cause = table.Excerpt(field) + " is not one label: a row may have only one, with a decimal point"
		case first && !isPair:
			cause = r.add(labelIndex, field)
		case first && needsLabel:
			cause = "the row has no label before " + table.Excerpt(field) + ": add one"
		case !isPair:
			cause = table.Excerpt(field) + " is not index:value: correct it, or pass -format table if this is no libsvm file"
		case name == "qid":
			r.hasQID = true
		default:
			cause = r.addPair(name, value)
		}
		if first = false; cause != "" {
			return &table.Error{Line: number, Cause: cause}
		}
	}
	r.Rows, r.Lines = r.Rows+1, append(r.Lines, int32(number))
	return nil
}

// addPair and add return what is wrong, if anything.
func (r *reader) addPair(name, value string) (cause string) {
	index, err := strconv.ParseUint(name, 10, 31)
	if err != nil {
		return fmt.Sprintf("the index %s is not a whole number from 0 to the limit of %d", table.Excerpt(name), MaxIndex)
	}
	return r.add(int(index), value)
}

func (r *reader) add(index int, text string) (cause string) {
	const columnsPerCheck = 1 << 18
	value, err := table.ParseValue(text)
	if err != nil {
		return fmt.Sprintf("%v: %v", column(index), err)
	}
	place, known := r.places[index]
	if !known {
		if len(r.lastRow) > table.MaxSparseColumns {
			return fmt.Sprintf("more than the limit of %d different indices", table.MaxSparseColumns)
		}
		if len(r.lastRow)%columnsPerCheck == 0 {
			if err := memory.Check(int64(len(r.lastRow)+columnsPerCheck) * bytesPerColumn); err != nil {
				return err.Error()
			}
		}
		place = int32(len(r.lastRow))
		r.places[index], r.lastRow = place, append(r.lastRow, -1)
	}
	if int(r.lastRow[place]) == r.Rows {
		return fmt.Sprintf("the index %d stands twice in the row: keep one", index)
	}
	if r.lastRow[place] = int32(r.Rows); value != 0 {
		r.Entries.Add(r.Rows, int(place), value)
	}
	return ""
}

func column(index int) table.Column {
	if index == labelIndex {
		return table.Column{Name: Label}
	}
	return table.Column{Name: strconv.Itoa(index)}
}

func (r *reader) sortColumns() {
	indices := append(slices.Sorted(maps.Keys(r.places))[1:], labelIndex)
	sorted := make([]int32, len(indices))
	r.Columns = make([]table.Column, len(indices))
	for j, index := range indices {
		r.Columns[j], sorted[r.places[index]] = column(index), int32(j)
	}
	for k, place := range r.Entries.Column {
		r.Entries.Column[k] = sorted[place]
	}
}

// checkSelection refuses a name that no index could have, and notes the indices
// that are not wanted.
func (r *reader) checkSelection(selection []table.Column) error {
	if selection == nil {
		return nil
	}
	names, places := table.Names(selection), make([]int, len(selection))
	wanted := map[string]bool{Label: true}
	for k, name := range names {
		index, err := strconv.ParseUint(name, 10, 31)
		if wanted[name] = true; err != nil || column(int(index)).Name != name || selection[k].Levels != nil {
			places[k] = -1
		}
	}
	if err := table.Missing(r.Columns, names, places); err != nil {
		return err
	}
	if unknown := slices.DeleteFunc(table.Names(r.Columns), func(name string) bool { return wanted[name] }); len(unknown) > 0 {
		r.Notes = append(r.Notes, "skipped indices that the fit does not have: "+table.List(unknown))
	}
	return nil
}
