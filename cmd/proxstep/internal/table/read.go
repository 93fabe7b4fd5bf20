package table

import (
	"slices"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
)

// NoHeader is the Options.Header of a table that starts with data.
const NoHeader = -1

// An Answer settles a question that Read would otherwise put to the file.
type Answer int

// The answers.
const (
	Detect Answer = iota
	Yes
	No
)

// Options settle what a file leaves open. The zero value detects everything.
type Options struct {
	Decimal     byte     // '.' or ','
	Header      int      // the line of the column names, from 1, or NoHeader
	RowNames    Answer   // whether the first column only names the rows
	Ignore      []string // columns to leave out, by name or by number from 1
	Categorical []string // columns whose cells are levels, whatever they look like
	DropGaps    bool     // leave out a row with a missing value

	// Select, if not nil, lists the only columns to read, by name. One with Levels
	// may hold only those, and one without only numbers. They keep the file's order.
	Select []Column

	// Progress, if set, is told now and then what share has been converted.
	Progress func(share float64)
}

// A reader carries what each stage of Read learns to the next.
type reader struct {
	Options
	notes
	text *input.Text
	assumptions

	counts  *countLine // nil if the file has none
	header  record     // without cells if there is none
	under   []record   // skipped between the header and first
	first   record     // the first row of data
	body    scanner    // stands before first
	columns []column
	mark    decimalMark
}

// assumptions are what only the whole table can correct.
type assumptions struct {
	noCountLine bool
	dataFrom    int // a line that holds data although it has no number; 0 if none
}

// Read reads a whole table. Any error is an *Error or a *MissingError, unless the
// text itself failed.
func Read(text *input.Text, opt Options) (*Table, error) {
	for assumed := (assumptions{}); ; {
		r := reader{Options: opt, text: text, assumptions: assumed}
		t, err := r.read()
		if text.Err() != nil {
			return nil, text.Err()
		}
		if r.assumptions == assumed {
			return t, err
		}
		assumed = r.assumptions
	}
}

func (r *reader) read() (*Table, error) {
	start := newScanner(r.text)
	if err := checkRoomForColumns(start); err != nil {
		return nil, err
	}
	if err := r.findHeader(r.skipCountLine(start)); err != nil {
		return nil, err
	}
	if err := r.chooseColumns(); err != nil {
		return nil, err
	}
	t, err := r.allocate()
	if err != nil {
		return nil, err
	}
	if err := r.findDecimalMark(); err != nil {
		return nil, err
	}
	r.findTextColumns(t)
	if err := r.convert(t); err != nil {
		return nil, err
	}
	r.findRowsWithoutNumbers()
	if err := r.finishCategories(t); err != nil {
		return nil, err
	}
	if r.Select == nil {
		r.noteCounters(t)
		r.noteTotals(t)
	}
	t.Notes = slices.Concat(r.text.Notes, r.checkCountLine(t), r.lines())
	return t, nil
}

// checkRoomForColumns matters where the rows are so few that the names outweigh them.
func checkRoomForColumns(s scanner) error {
	const bytesPerColumn = 512 // for its name, its cells in the first lines, and its places in maps
	widest := 0
	for rec := range s.sample() {
		if len(rec.cells) <= MaxColumns { // a wider one is refused for that
			widest = max(widest, len(rec.cells))
		}
	}
	if err := memory.Check(bytesPerColumn * int64(widest)); err != nil {
		return &Error{Cause: err.Error()}
	}
	return nil
}

// allocate makes room for every row at once: growing would hold two copies.
func (r *reader) allocate() (*Table, error) {
	t := &Table{}
	for _, c := range r.columns {
		if c.role == kept {
			t.Columns = append(t.Columns, c.Column)
		}
	}
	// A value takes two bytes or more, which bounds a count that blank lines inflate.
	width := int64(len(t.Columns))
	rows := min(int64(r.text.Lines-r.first.line+1), r.text.Size/2/width+1)
	if err := memory.Check(rows * (8*width + 4)); err != nil {
		return nil, &Error{Cause: err.Error()}
	}
	t.Values, t.Lines = make([]float64, 0, rows*width), make([]int32, 0, rows)
	return t, nil
}
