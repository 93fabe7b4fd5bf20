package main

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// A shape is a problem of the scaling table. It is sparse if perColumn is set.
type shape struct{ rows, cols, perColumn int }

// Each base shape is followed by ten times its rows, and ten times its columns.
var shapes = []shape{
	{200, 4000, 0}, {2000, 4000, 0}, {200, 40000, 0},
	{10000, 100, 0}, {100000, 100, 0}, {10000, 1000, 0},
	{5000, 20000, 20}, {50000, 20000, 200}, {5000, 200000, 20},
}

const (
	scalingNonZeros = 20
	scalingRatio    = 0.1
)

func scale(out io.Writer, s settings) error {
	fmt.Fprintf(out, "%d true coefficients, λ/λmax = %g. Median times in µs, memory in MB.\n\n", scalingNonZeros, scalingRatio)
	printHeader(out, "Problem", "entries", "non-zeros of x", "one pass", "solve", "with set-up", "model", "solver")
	for _, shape := range shapes {
		name := fmt.Sprintf("%dx%d", shape.rows, shape.cols)
		if shape.perColumn > 0 {
			name += " sparse"
		}
		if !s.cases.MatchString(name) {
			continue
		}
		cells, err := shape.measure(s)
		if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		printRow(out, append([]string{name}, cells...)...)
	}
	return nil
}

func (sh shape) measure(s settings) ([]string, error) {
	prepare, b, entries := sh.build()
	var model *regress.Model[float64]
	var solver *regress.Solver[float64]
	modelSize, err := retained(func() (err error) { model, err = prepare(); return err })
	if err != nil {
		return nil, err
	}
	solverSize, err := retained(func() (err error) { solver, err = model.NewSolver(regress.Options{}); return err })
	if err != nil {
		return nil, err
	}
	var t trial
	pass := time.Duration(math.MaxInt64)
	for range s.rounds {
		// λmax takes one pass over A, which no certified solve can do without.
		var lambdaMax float64
		median, err := medianTime(s.time, func() (err error) { lambdaMax, err = solver.LambdaMax(b); return err })
		if err != nil {
			return nil, err
		}
		earlier := t
		if t, err = timeOurs(prepare, sh.cols, b, scalingRatio*lambdaMax, s.time); err != nil {
			return nil, err
		}
		t.keepFaster(earlier)
		pass = min(pass, median)
	}
	return []string{
		fmt.Sprint(entries), fmt.Sprint(t.nonZeros()),
		microseconds(pass), microseconds(t.prepared), microseconds(t.withAll), modelSize, solverSize,
	}, nil
}

func (sh shape) build() (prepare preparer, b []float64, entries int) {
	if sh.perColumn == 0 {
		p := gaussian(sh.rows, sh.cols, scalingNonZeros)
		return p.prepare, p.b, len(p.a.Data)
	}
	rng := rand.New(rand.NewPCG(uint64(sh.rows), uint64(sh.cols)))
	a, band := vec.SparseMatrix[float64]{Rows: sh.rows, Cols: sh.cols, ColStart: []int{0}}, sh.rows/sh.perColumn
	for range sh.cols {
		for k := range sh.perColumn {
			a.RowIndex, a.Data = append(a.RowIndex, k*band+rng.IntN(band)), append(a.Data, rng.NormFloat64())
		}
		a.ColStart = append(a.ColStart, len(a.Data))
	}
	b = make([]float64, sh.rows)
	vec.SparseMatVec(b, a, plant(rng, sh.cols, scalingNonZeros))
	addNoise(rng, b)
	return func() (*regress.Model[float64], error) {
		return regress.NewSparseModel(a, regress.ModelOptions{Intercept: true, Standardize: true})
	}, b, len(a.Data)
}

// retained returns the megabytes that stay in use after build.
func retained(build func() error) (string, error) {
	inUse := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / 1e6
	}
	before := inUse()
	err := build()
	return fmt.Sprintf("%.1f", inUse()-before), err
}
