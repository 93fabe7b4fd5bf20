package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
	"github.com/proxstep/proxstep/regress"
)

// newRows are the rows to predict, with the columns of a saved fit.
type newRows struct {
	*table.Table
	layout
	offset []float64
}

func predict(cfg *config, stdin io.Reader, con *console) error {
	saved, err := loadFit(cfg.fitFile, stdin)
	if err != nil {
		return err
	}
	rows, err := readNewRows(cfg, saved, stdin, con)
	if err != nil {
		return err
	}
	con.sayAll(sourceName(cfg.file), rows.Notes)
	if saved.Labels != nil {
		con.say("each value is the probability of " + table.Excerpt(saved.Labels[1]) + ", not " + table.Excerpt(saved.Labels[0]))
	}

	con.begin("predicting")
	values, err := rows.predict(saved)
	if err != nil {
		return fmt.Errorf("%s: %w", sourceName(cfg.file), inCommandTerms(err))
	}
	header := "prediction"
	if saved.Loss == regress.Logistic() {
		header = "probability"
	}
	return printColumn(header, values, rows.Dropped, con)
}

func readNewRows(cfg *config, saved regress.Fit[float64], stdin io.Reader, con *console) (rows newRows, err error) {
	offsetName := cmp.Or(cfg.offset.column, saved.Offset)
	switch {
	case saved.Columns == nil:
		return rows, fmt.Errorf("%s: the fit has no column names to match: set its Columns before saving it", sourceName(cfg.fitFile))
	case saved.Offset == "" && cfg.offset != rowValues{}:
		return rows, fmt.Errorf("%s: the fit was made without an offset: leave out -offset and -offset-file", sourceName(cfg.fitFile))
	case cfg.offset.file != "":
		offsetName = ""
	case offsetName == offsetFromFile:
		return rows, fmt.Errorf("%s: the fit needs an offset: pass -offset-file FILE or -offset COLUMN", sourceName(cfg.fitFile))
	}
	rows.layout = savedLayout(saved)
	var offset rowColumn
	var takeLog bool
	err = withData(cfg.file, cfg.format, cfg.encoding, stdin, con, func(f dataFile) error {
		err := rows.read(f, cfg.table, offsetName)
		var lacks *table.MissingError
		if inner, ok := cutLog(offsetName); ok && errors.As(err, &lacks) && slices.Contains(lacks.Missing, offsetName) {
			offsetName, takeLog = inner, true
			err = rows.read(f, cfg.table, offsetName)
		}
		return err
	})
	switch {
	case err != nil || saved.Offset == "":
		return rows, err
	case offsetName == "":
		if offset, err = readRowFile(cfg, cfg.offset.file, rows.Table, con); err == nil {
			err = alignRows([]*table.Table{rows.Table, offset.Table})
		}
	default:
		// A libsvm file leaves out a column of zeros.
		if !slices.Contains(table.Names(rows.Columns), offsetName) {
			rows.Columns = append(rows.Columns, table.Column{Name: offsetName})
		}
		offset = rowColumn{rows.Table, slices.Index(table.Names(rows.Columns), offsetName), sourceName(cfg.file)}
	}
	if err == nil {
		rows.offset, err = offsetsIn(offset, takeLog)
	}
	return rows, err
}

func savedLayout(saved regress.Fit[float64]) layout {
	l := layout{predictors: make([]predictor, len(saved.Columns))}
	for k, c := range saved.Columns {
		p := &l.predictors[k]
		if p.Name, p.hasBaseline = c.Name, c.Baseline != ""; p.hasBaseline {
			p.Levels = []string{c.Baseline}
		}
		p.Levels = append(p.Levels, c.Levels...)
		l.place(k)
	}
	return l
}

// read reads the predictors and any offset, and finds each in the table.
func (rows *newRows) read(f dataFile, opt table.Options, offsetName string) (err error) {
	opt.Ignore, opt.Select = nil, rows.newFinder()
	names := table.Names(opt.Select)
	if offsetName != "" && !slices.Contains(names, offsetName) {
		opt.Select = append(opt.Select, table.Column{Name: offsetName})
	}
	if rows.Table, err = f.read(opt); err != nil {
		return err
	}
	places, err := table.Match(rows.Columns, names)
	for k, j := range places {
		rows.predictors[k].index = j
	}
	return err
}

func (rows *newRows) predict(saved regress.Fit[float64]) ([]float64, error) {
	a, err := newDesign[float64](rows.Table, rows.layout)
	if err == nil {
		err = memory.Check(16 * int64(rows.Rows))
	}
	if err != nil {
		return nil, err
	}
	values := make([]float64, rows.Rows)
	if a.isSparse() {
		return values, saved.SparsePredict(values, a.sparse, rows.offset)
	}
	return values, saved.Predict(values, a.dense, rows.offset)
}

// printColumn writes NA for a row that was dropped, so that each line stays
// beside its row of the file.
func printColumn(header string, values []float64, dropped []int32, con *console) error {
	const batch = 64 << 10
	out := []byte(header + "\n")
	for row := range len(values) + len(dropped) {
		if len(dropped) > 0 && int(dropped[0]) == row {
			out, dropped = append(out, "NA"...), dropped[1:]
		} else {
			out, values = strconv.AppendFloat(out, values[0], 'g', -1, 64), values[1:]
		}
		if out = append(out, '\n'); len(out) >= batch || len(values)+len(dropped) == 0 {
			if err := con.print(string(out)); err != nil {
				return err
			}
			out = out[:0]
		}
	}
	return nil
}
