// Package readertest holds what the tests of the three file readers share.
package readertest

import (
	"errors"
	"math"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/input"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
)

// A Reader is the Read function of a format.
type Reader func(*input.Text, table.Options) (*table.Table, error)

// Read reads a file that has the given content.
func (read Reader) Read(content string, opt table.Options) (*table.Table, error) {
	text, err := input.Open(strings.NewReader(content), "")
	if err != nil {
		return nil, &table.Error{Cause: err.Error()}
	}
	defer text.Close()
	return read(text, opt)
}

// Cells returns all the cells of a table, row by row.
func Cells(t *table.Table) []float64 {
	cells := make([]float64, t.Rows*len(t.Columns))
	t.Each(func(i, j int, v float64) { cells[i*len(t.Columns)+j] += v })
	return cells
}

// Check fails unless a reader gave what [table.Table] promises, or a printable
// line that says why not.
func Check(t *testing.T, got *table.Table, err error) {
	t.Helper()
	if err != nil {
		if !errors.As(err, new(*table.Error)) && !errors.As(err, new(*table.MissingError)) {
			t.Fatalf("an error of type %T: %v", err, err)
		}
		checkMessage(t, err.Error())
		return
	}
	if got.Rows == 0 || got.Lines != nil && len(got.Lines) != got.Rows || !got.IsSparse() && len(got.Values) != got.Rows*len(got.Columns) {
		t.Fatalf("%d values on %d lines, in %d rows and %d columns", len(got.Values), len(got.Lines), got.Rows, len(got.Columns))
	}
	got.Each(func(i, j int, v float64) {
		if levels := got.Columns[j].Levels; i < 0 || i >= got.Rows || math.IsNaN(v) || math.IsInf(v, 0) || levels != nil && (v < 0 || int(v) >= len(levels)) {
			t.Fatalf("row %d of %d, %v holds %v", i, got.Rows, got.Columns[j], v)
		}
	})
	for _, c := range got.Columns {
		for _, name := range append([]string{c.Name}, c.Levels...) {
			if name == "" || !utf8.ValidString(name) {
				t.Fatalf("%v has the name or level %q", c, name)
			}
		}
	}
	for _, note := range got.Notes {
		checkMessage(t, note)
	}
}

func checkMessage(t *testing.T, message string) {
	t.Helper()
	if message == "" || !utf8.ValidString(message) || strings.ContainsFunc(message, unicode.IsControl) {
		t.Fatalf("not one printable line: %q", message)
	}
}

// Detects returns the verdict of a format's Detect function on the given content.
func Detects(detect func(*input.Text) bool, content string) bool {
	text, err := input.Open(strings.NewReader(content), "")
	if err != nil {
		return false
	}
	defer text.Close()
	return detect(text)
}
