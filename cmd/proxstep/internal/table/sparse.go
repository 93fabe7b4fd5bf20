package table

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
)

// The largest sparse table. A file can name these in a few bytes, but each row
// and each column costs the solver memory.
const (
	MaxSparseRows    = 1 << 26
	MaxSparseColumns = 1 << 22
)

// ParseValue reads a number as programs write it in sparse files. A gap is a NaN.
func ParseValue(text string) (float64, error) {
	value, err := strconv.ParseFloat(text, 64)
	switch {
	case err != nil && isMissingMark(text):
		return math.NaN(), nil
	case err != nil || math.IsInf(value, 0) || strings.ContainsAny(text, "xX_"):
		return 0, errors.New(Excerpt(text) + " is not a finite number, written as 1.5 or 2e-3: correct it")
	}
	return value, nil
}

// NewEntries returns room for n entries.
func NewEntries(n int) (Entries, error) {
	if err := memory.Check(16 * int64(n)); err != nil {
		return Entries{}, &Error{Cause: err.Error()}
	}
	return Entries{make([]int32, 0, n), make([]int32, 0, n), make([]float64, 0, n)}, nil
}

// FinishSparse removes from a sparse table the columns of opt.Ignore, or those
// that opt.Select lacks, and then the rows that have a gap. A reader stores a gap
// as a NaN, which is an error unless opt.DropGaps is set.
func (t *Table) FinishSparse(opt Options) error {
	columnPlaces, err := t.keepColumns(opt)
	if err != nil {
		return err
	}
	var gaps []int32
	left := Entries{t.Entries.Row[:0], t.Entries.Column[:0], t.Entries.Value[:0]}
	t.Each(func(i, j int, v float64) {
		switch j = int(columnPlaces[j]); {
		case j < 0:
		case !math.IsNaN(v):
			left.Add(i, j, v)
		case opt.DropGaps:
			gaps = append(gaps, int32(i))
		case err == nil:
			err = t.ErrorAt(i, j, "the value is missing: "+gapRemedy)
		}
	})
	if t.Entries = left; gaps == nil {
		return err
	}
	if err := t.Drop(gaps); err != nil {
		return err
	}
	t.Notes = append(t.Notes, droppedNote(t))
	return nil
}

// keepColumns returns the new place of each column, or -1.
func (t *Table) keepColumns(opt Options) ([]int32, error) {
	places := make([]int32, len(t.Columns))
	for _, key := range opt.Ignore {
		j, err := Find(t.Columns, key)
		if err != nil {
			return nil, &Error{Cause: "-ignore: " + err.Error()}
		}
		places[j] = -1
	}
	if opt.Select != nil {
		wanted := make(map[string]bool, len(opt.Select))
		for _, c := range opt.Select {
			wanted[c.Name] = true
		}
		for j, c := range t.Columns {
			if !wanted[c.Name] {
				places[j] = -1
			}
		}
	}
	left := t.Columns[:0]
	for j, c := range t.Columns {
		if places[j] == 0 {
			places[j], left = int32(len(left)), append(left, c)
		}
	}
	if t.Columns = left; len(left) == 0 && opt.Select == nil {
		return nil, &Error{Cause: "no column is left to read"}
	}
	return places, nil
}
