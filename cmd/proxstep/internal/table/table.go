// Package table reads a table of numbers as people and their tools save it.
//
// Whatever it skips or assumes becomes a note, and whatever has two readings
// becomes an [Error]. Both are written for the user of the proxstep command,
// and name that command's flags.
package table

import (
	"fmt"
	"io"
	"io/fs"
	"strings"
)

// The largest input that Read accepts.
const (
	MaxBytes   = 512 << 20
	MaxColumns = 1 << 20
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
	Encoding string   // one of Encodings
	Decimal  byte     // '.' or ','
	Header   int      // the line of the column names, from 1, or NoHeader
	RowNames Answer   // whether the first column only names the rows
	Ignore   []string // columns to leave out, by name or by number from 1

	// Progress, if set, is told now and then what share has been converted.
	Progress func(share float64)
}

// A Table holds at least one row and one column, and only finite numbers.
// Goroutines may share it.
type Table struct {
	Columns []Column
	Lines   []int     // where each row stands in the file
	Values  []float64 // row-major
	Notes   []string  // what was skipped or assumed, a line each
}

// A Column is named by the header or, failing that, after its number.
type Column struct {
	Name   string
	Number int // in the file, from 1, counting skipped columns too
}

// String gives the column as a message names it.
func (c Column) String() string {
	if c.Name == "" {
		return fmt.Sprintf("column %d", c.Number)
	}
	return fmt.Sprintf("column %d (%s)", c.Number, excerpt(c.Name))
}

// An Error says on one line why a file cannot be read, and where.
type Error struct {
	Line   int    // from 1; 0 if the whole file is at fault
	Column Column // zero if the whole line is
	Cause  string
}

func (e *Error) Error() string {
	switch {
	case e.Line == 0:
		return e.Cause
	case e.Column.Number == 0:
		return fmt.Sprintf("line %d: %s", e.Line, e.Cause)
	}
	return fmt.Sprintf("line %d, %v: %s", e.Line, e.Column, e.Cause)
}

// A reader carries what each stage of Read learns to the next.
type reader struct {
	Options
	notes

	header  record  // without cells if there is none
	first   record  // the first row of data
	body    scanner // stands before first
	columns []column
	mark    decimalMark
}

// Read reads a whole table. Any error is an *Error, unless src itself failed.
func Read(src io.Reader, opt Options) (*Table, error) {
	raw, err := readAll(src, MaxBytes)
	if err != nil {
		return nil, err
	}
	r := reader{Options: opt}
	text, err := r.decode(raw)
	if err != nil {
		return nil, err
	}
	if err := r.findHeader(newScanner(text)); err != nil {
		return nil, err
	}
	if err := r.chooseColumns(); err != nil {
		return nil, err
	}
	if err := r.findDecimalMark(); err != nil {
		return nil, err
	}
	return r.convert()
}

// readAll refuses a file that is too large before it reads any of it, and a
// stream as soon as it passes the limit.
func readAll(src io.Reader, limit int64) (string, error) {
	tooLarge := &Error{Cause: fmt.Sprintf("the table is larger than the limit of %d MiB", limit>>20)}
	size := int64(64 << 10)
	if file, ok := src.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Mode().IsRegular() {
			if info.Size() > limit {
				return "", tooLarge
			}
			size = max(size, info.Size()+1)
		}
	}
	// Pieces are joined once, at the end: one growing buffer would go through
	// several times the limit in memory before a stream could be refused.
	var pieces []string
	for left := limit + 1; left > 0; size = min(2*size, 16<<20) {
		var piece strings.Builder
		want := min(size, left)
		piece.Grow(int(want))
		n, err := io.Copy(&piece, io.LimitReader(src, want))
		if pieces = append(pieces, piece.String()); err != nil || n < want {
			return strings.Join(pieces, ""), err
		}
		left -= n
	}
	return "", tooLarge
}
