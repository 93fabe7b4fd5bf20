package main

import (
	"bytes"
	"compress/gzip"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/bench/internal/worker"
	"github.com/proxstep/proxstep/internal/diabetes"
)

// exports holds the R that prints each file of -data. A table has a header, and
// the response last.
var exports = map[string]string{
	"golub.csv":    rTable("golub", "multtest", "t(golub), 2 * golub.cl - 1"),
	"gasoline.csv": rTable("gasoline", "pls", "unclass(gasoline$NIR), gasoline$octane"),
	"spam.csv":     rTable("spam", "kernlab", `spam[1:57], as.numeric(spam$type == "spam")`),
	"sonar.csv":    rTable("Sonar", "mlbench", `Sonar[1:60], as.numeric(Sonar$Class == "M")`),
	"dna.csv":      rTable("DNA", "mlbench", "data.matrix(DNA) - 1"),
	"quine.csv":    rTable("quine", "MASS", "model.matrix(~ (Eth + Sex + Age + Lrn)^3, quine)[, -1], quine$Days"),
	"insurance.csv": rTable("Insurance", "MASS",
		"model.matrix(~ (District + factor(Group, ordered = FALSE) + factor(Age, ordered = FALSE))^2, Insurance)[, -1], "+
			"Insurance$Holders, Insurance$Claims"),
	"knex-response.csv": rTable("KNex", "Matrix", "KNex$y"),
	"knex.mtx":          `library(Matrix); data(KNex); f <- tempfile(); invisible(writeMM(KNex$mm, f)); writeLines(readLines(f))`,
}

func rTable(name, library, columns string) string {
	return fmt.Sprintf(`data(%s, package = %q); write.csv(cbind(%s), row.names = FALSE)`, name, library, columns)
}

func (s settings) readFile(name string) ([]byte, error) {
	switch {
	case name == "diabetes.csv":
		return []byte(diabetes.CSV), nil
	case s.data != "":
		return os.ReadFile(filepath.Join(s.data, name))
	}
	data, err := output(exec.Command("Rscript", "-e", exports[name]))
	if err != nil {
		return nil, fmt.Errorf("getting %s from R (-data names a folder that has it): %w", name, err)
	}
	return data, nil
}

// output runs a command, and puts its complaints in the error.
func output(cmd *exec.Cmd) ([]byte, error) {
	out, err := cmd.Output()
	if exit := new(exec.ExitError); errors.As(err, &exit) {
		err = fmt.Errorf("%w\n%s", err, bytes.TrimSpace(exit.Stderr))
	}
	return out, err
}

// table returns a real data set in its own units.
func (s settings) table(name string) (*dataSet, error) {
	data, err := s.readFile(name + ".csv")
	if err != nil {
		return nil, err
	}
	records, err := parseCSV(bytes.NewReader(data), 1)
	if err != nil {
		return nil, fmt.Errorf("%s.csv: %w", name, err)
	}
	d := &dataSet{a: worker.Matrix{Rows: len(records), Cols: len(records[0])}}
	for j := range d.a.Cols {
		for _, record := range records {
			d.a.Data = append(d.a.Data, record[j])
		}
	}
	d.b = d.takeLastColumn()
	if name == "insurance" {
		for _, holders := range d.takeLastColumn() {
			d.offset = append(d.offset, math.Log(holders))
		}
	}
	return d, nil
}

func (d *dataSet) takeLastColumn() []float64 {
	_, column := d.a.Column(d.a.Cols - 1)
	d.a.Cols, d.a.Data = d.a.Cols-1, d.a.Data[:len(d.a.Data)-d.a.Rows]
	return column
}

func parseCSV(r io.Reader, headers int) ([][]float64, error) {
	lines, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(lines) <= headers {
		return nil, errors.New("the table has no rows")
	}
	var records [][]float64
	for _, line := range lines[headers:] {
		record := make([]float64, len(line))
		for j, field := range line {
			if record[j], err = strconv.ParseFloat(field, 64); err != nil {
				return nil, err
			}
		}
		records = append(records, record)
	}
	return records, nil
}

func (s settings) knex() (*dataSet, error) {
	d, err := s.table("knex-response")
	if err != nil {
		return nil, err
	}
	data, err := s.readFile("knex.mtx")
	if err != nil {
		return nil, err
	}
	if d.a, err = parseMatrixMarket(string(data)); err != nil {
		return nil, fmt.Errorf("knex.mtx: %w", err)
	}
	if d.a.Rows != len(d.b) {
		return nil, fmt.Errorf("knex has %d rows and %d responses", d.a.Rows, len(d.b))
	}
	return d, nil
}

func parseMatrixMarket(data string) (worker.Matrix, error) {
	for strings.HasPrefix(data, "%") {
		_, data, _ = strings.Cut(data, "\n")
	}
	r := strings.NewReader(data)
	var rows, cols, entries uint16
	if _, err := fmt.Fscan(r, &rows, &cols, &entries); err != nil {
		return worker.Matrix{}, err
	}
	columns := make([][]entry, cols)
	for range entries {
		var i, j uint16
		var value float64
		if _, err := fmt.Fscan(r, &i, &j, &value); err != nil {
			return worker.Matrix{}, err
		}
		if i < 1 || i > rows || j < 1 || j > cols {
			return worker.Matrix{}, fmt.Errorf("entry (%d, %d) is outside the matrix", i, j)
		}
		columns[j-1] = append(columns[j-1], entry{int(i) - 1, value})
	}
	return compress(int(rows), columns), nil
}

// digits returns scikit-learn's first images as columns, and its last as responses.
func (s settings) digits(cols int) (*dataSet, error) {
	const pixels, responses = 64, 500
	// Importing scikit-learn would take a second.
	origin, err := output(exec.Command(s.python, "-c", `import importlib.util as u; print(u.find_spec("sklearn").origin, end="")`))
	if err != nil {
		return nil, fmt.Errorf("finding scikit-learn, which has the digits: %w", err)
	}
	packed, err := os.ReadFile(filepath.Join(filepath.Dir(string(origin)), "datasets", "data", "digits.csv.gz"))
	if err != nil {
		return nil, err
	}
	unpacked, err := gzip.NewReader(bytes.NewReader(packed))
	if err != nil {
		return nil, err
	}
	images, err := parseCSV(unpacked, 0)
	if err != nil {
		return nil, err
	}
	d := &dataSet{a: worker.Matrix{Rows: pixels, Cols: cols}}
	for k, image := range images {
		normalise(image[:pixels])
		if k < cols {
			d.a.Data = append(d.a.Data, image[:pixels]...)
		} else if k >= len(images)-responses {
			d.b = append(d.b, image[:pixels]...)
		}
	}
	return d, nil
}
