package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/libsvm"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/market"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
	"github.com/proxstep/proxstep/internal/diabetes"
)

// sourceName is what messages call the file at path.
func sourceName(path string) string {
	switch path {
	case "":
		return "diabetes (built in)"
	case "-":
		return "standard input"
	}
	return path
}

// withFile calls use on the file at path, and puts its name on any error.
func withFile(path string, stdin io.Reader, use func(io.Reader) error) (err error) {
	switch path {
	case "":
		err = use(strings.NewReader(diabetes.CSV))
	case "-":
		err = use(stdin)
	default:
		var file *os.File
		if file, err = os.Open(path); err == nil {
			defer file.Close()
			err = use(file)
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", sourceName(path), withoutPath(err))
	}
	return nil
}

func withoutPath(err error) error {
	if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
		return pathErr.Err
	}
	if linkErr := new(os.LinkError); errors.As(err, &linkErr) {
		return linkErr.Err
	}
	return err
}

// A dataFile is an open file in one of the formats.
type dataFile struct {
	text   *input.Text
	format string
	con    *console
}

// withData is withFile for a file of data. An empty format is detected.
func withData(path, format, encoding string, stdin io.Reader, con *console, use func(dataFile) error) error {
	return withFile(path, stdin, func(src io.Reader) error {
		if file, ok := src.(*os.File); !ok || !isTerminal(file) { // do not write over what is being typed
			con.begin("reading")
		}
		text, err := input.Open(src, encoding)
		if err != nil {
			return err
		}
		defer text.Close()
		switch {
		case format != "":
		case market.Detect(text):
			format = "matrix-market"
		case libsvm.Detect(text):
			format = "libsvm"
		default:
			format = "table"
		}
		return use(dataFile{text, format, con})
	})
}

func (f dataFile) read(opt table.Options) (*table.Table, error) {
	read := table.Read
	switch f.format {
	case "libsvm":
		read = libsvm.Read
	case "matrix-market":
		read = market.Read
	}
	if f.format != "table" && (opt.Header != 0 || opt.RowNames != table.Detect || opt.Decimal == ',' || opt.Categorical != nil) {
		return nil, fmt.Errorf("-header, -row-names, -decimal and -categorical do not apply to a %s file: leave them out, or pass -format table", f.format)
	}
	opt.Progress = f.con.advance
	return read(f.text, opt)
}

// A rowColumn is a column that is no predictor, in the data or in a file of its own.
type rowColumn struct {
	*table.Table
	index  int
	source string
}

func (c rowColumn) column() table.Column { return c.Columns[c.index] }

func (c rowColumn) errorAt(row int, cause string) error {
	return fmt.Errorf("%s: %w", c.source, c.ErrorAt(row, c.index, cause))
}

// readRowFile reads a file of one column, with a value for each row of data.
func readRowFile(cfg *config, path string, data *table.Table, con *console) (c rowColumn, err error) {
	rows := data.Rows + len(data.Dropped)
	fits := func(t *table.Table) bool { return t != nil && t.Rows+len(t.Dropped) == rows }
	err = withData(path, "", cfg.encoding, nil, con, func(f dataFile) error {
		opt := table.Options{Decimal: cfg.table.Decimal, DropGaps: cfg.table.DropGaps}
		t, err := f.read(opt)
		if opt.Header = table.NoHeader; !fits(t) { // among labels, only the count shows a header
			if other, _ := f.read(opt); fits(other) {
				t, err = other, nil
			}
		}
		switch {
		case err != nil:
			return err
		case len(t.Columns) != 1:
			return fmt.Errorf("has %d columns, but must have one", len(t.Columns))
		case !fits(t):
			return fmt.Errorf("has %s, but %s has %s", count(t.Rows+len(t.Dropped), "value"), sourceName(cfg.file), count(rows, "row"))
		}
		c = rowColumn{t, 0, path}
		return nil
	})
	if err == nil {
		c.Notes = slices.DeleteFunc(c.Notes, func(note string) bool { return strings.Contains(note, "pass -") }) // those flags are for FILE
		con.sayAll(path, c.Notes)
	}
	return c, err
}

// alignRows leaves out of every table the rows that any of them has dropped.
func alignRows(tables []*table.Table) error {
	var dropped []int32
	for _, t := range tables {
		dropped = append(dropped, t.Dropped...)
	}
	for _, t := range tables {
		if err := t.Drop(dropped); err != nil {
			return err
		}
	}
	return nil
}
