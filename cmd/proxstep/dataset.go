package main

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
	"github.com/proxstep/proxstep/internal/diabetes"
	"github.com/proxstep/proxstep/vec"
)

// A dataset is a table with one column chosen as the response.
type dataset struct {
	*table.Table
	source   string
	response int
}

func load(cfg *config, stdin io.Reader, con *console) (*dataset, error) {
	data := &dataset{source: cfg.file}
	switch cfg.file {
	case "":
		data.source = "diabetes (built in)"
	case "-":
		data.source = "standard input"
	}
	if err := data.read(cfg, stdin, con); err != nil {
		if pathErr := new(fs.PathError); errors.As(err, &pathErr) {
			err = pathErr.Err
		}
		return nil, fmt.Errorf("%s: %w", data.source, err)
	}
	if cfg.dropsConstants() {
		data.noteConstants()
	}
	for _, note := range data.Notes {
		con.say(data.source + ": " + note)
	}
	return data, nil
}

func (d *dataset) read(cfg *config, src io.Reader, con *console) (err error) {
	if cfg.file == "" {
		src = strings.NewReader(diabetes.CSV)
	} else if cfg.file != "-" {
		file, err := os.Open(cfg.file)
		if err != nil {
			return err
		}
		defer file.Close()
		src = file
	}
	if file, ok := src.(*os.File); !ok || !isTerminal(file) { // do not write over what is being typed
		con.begin("reading")
	}
	opt := cfg.table
	opt.Progress = con.advance
	if d.Table, err = table.Read(src, opt); err != nil {
		return err
	}
	if len(d.Columns) < 2 {
		return fmt.Errorf("only %v holds data, but a fit needs a response and at least one predictor", d.Columns[0])
	}
	if d.response = len(d.Columns) - 1; cfg.response != "" {
		if d.response, err = table.Find(d.Columns, cfg.response); err != nil {
			if d.Columns[len(d.Columns)-1].Number > len(d.Columns) || cfg.table.Ignore != nil {
				return fmt.Errorf("-response: %w; ignored columns and row names do not count", err)
			}
			return fmt.Errorf("-response: %w", err)
		}
	}
	if cfg.precision == "float32" {
		return d.checkRange(1e15, "rescale the column, or use -precision float64")
	}
	return d.checkRange(1e150, "rescale the column")
}

// checkRange refuses a column whose sum of squares could overflow or underflow.
func (d *dataset) checkRange(highest float64, remedy string) error {
	for j, column := range d.Columns {
		peak, line := 0.0, 0
		for i := range d.Lines {
			if v := d.at(i, j); math.Abs(v) > math.Abs(peak) {
				peak, line = v, d.Lines[i]
			}
		}
		if size := math.Abs(peak); size > highest || 0 < size && size < 1/highest {
			return &table.Error{Line: line, Column: column, Cause: fmt.Sprintf("its largest value, %g, is out of range for a fit: %s", peak, remedy)}
		}
	}
	return nil
}

func (d *dataset) noteConstants() {
	var constant []table.Column
	for j, column := range d.Columns {
		varies := false
		for i := 1; i < len(d.Lines) && !varies; i++ {
			varies = d.at(i, j) != d.at(0, j)
		}
		if !varies && j != d.response {
			constant = append(constant, column)
		}
	}
	if len(constant) == 0 {
		return
	}
	note := fmt.Sprintf("%v: is constant, so its coefficient is 0", constant[0])
	if len(constant) > 1 {
		note += fmt.Sprintf(" (and %d more)", len(constant)-1)
	}
	d.Notes = append(d.Notes, note)
}

func (d *dataset) at(i, j int) float64 { return d.Values[i*len(d.Columns)+j] }

func (d *dataset) predictors() []table.Column {
	return slices.Delete(slices.Clone(d.Columns), d.response, d.response+1)
}

func (d *dataset) String() string {
	return fmt.Sprintf("%s: %s, %s, response %q", d.source,
		count(len(d.Lines), "row"), count(len(d.Columns)-1, "predictor"), d.Columns[d.response].Name)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// split copies the predictors into A and the response into b.
func split[T vec.Float](d *dataset) (a vec.Matrix[T], b []T) {
	rows, cols := len(d.Lines), len(d.Columns)-1
	a = vec.Matrix[T]{Rows: rows, Cols: cols, Stride: cols, Data: make([]T, 0, rows*cols)}
	for i := range rows {
		for j := range d.Columns {
			if j == d.response {
				b = append(b, T(d.at(i, j)))
			} else {
				a.Data = append(a.Data, T(d.at(i, j)))
			}
		}
	}
	return a, b
}
