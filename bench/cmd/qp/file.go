package main

import (
	"cmp"
	_ "embed"
	"encoding/binary"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/internal/testing/qptest"
)

//go:embed convert.py
var convertScript string

// listProblems converts the folder of problems, unless the cache has them, and returns
// their files. Names that differ only in a number are in the order of that number.
func listProblems(s *settings) ([]string, error) {
	list := func() []string {
		files, _ := filepath.Glob(filepath.Join(s.cache, "*.qp"))
		return files
	}
	if len(list()) == 0 {
		if out, err := exec.Command(s.python, "-c", convertScript, s.problems, s.cache).CombinedOutput(); err != nil {
			return nil, fmt.Errorf("reading %s: %w\n%s", s.problems, err, out)
		}
	}
	files := slices.DeleteFunc(list(), func(file string) bool { return !s.cases.MatchString(nameOf(file)) })
	if len(files) == 0 {
		return nil, fmt.Errorf("no .mat or .npz file under %q matches %q", s.problems, s.cases)
	}
	slices.SortFunc(files, func(a, b string) int {
		return cmp.Or(cmp.Compare(stemOf(a), stemOf(b)), cmp.Compare(len(a), len(b)), cmp.Compare(a, b))
	})
	return files, nil
}

func nameOf(file string) string { return strings.TrimSuffix(filepath.Base(file), ".qp") }

// stemOf returns the name without the number at its end.
func stemOf(file string) string { return strings.TrimRight(nameOf(file), "0123456789") }

// readProgram reads little-endian float64s: n, m, P and A by rows, and then the vectors
// in the order of qp.Problem.
func readProgram(file string) (*qptest.Program, error) {
	data, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	next := func() float64 {
		v := math.Float64frombits(binary.LittleEndian.Uint64(data))
		data = data[8:]
		return v
	}
	if len(data) < 16 {
		return nil, fmt.Errorf("%s is cut short", file)
	}
	n, m := next(), next()
	if n < 1 || m < 0 || n != math.Trunc(n) || m != math.Trunc(m) || float64(len(data)) != 8*((n+m)*(n+2)+n) {
		return nil, fmt.Errorf("%s does not hold %v variables and %v rows", file, n, m)
	}
	p := qptest.NewProgram(int(n), int(m))
	for _, part := range [][]float64{p.P.Data, p.A.Data, p.Linear, p.Lower, p.Upper, p.RowLower, p.RowUpper} {
		for i := range part {
			part[i] = next()
		}
	}
	return p, nil
}

// readReference returns the numbers of a CSV file, by the name in the first column and
// then by the header. An empty cell is left out.
func readReference(file string) (map[string]map[string]float64, error) {
	if file == "" {
		return nil, nil
	}
	text, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil || len(records) == 0 {
		return nil, cmp.Or(err, fmt.Errorf("%s is empty", file))
	}
	rows := map[string]map[string]float64{}
	for _, record := range records[1:] {
		rows[record[0]] = map[string]float64{}
		for k, cell := range record {
			if v, err := strconv.ParseFloat(cell, 64); err == nil {
				rows[record[0]][records[0][k]] = v
			}
		}
	}
	return rows, nil
}
