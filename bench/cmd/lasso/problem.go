package main

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/internal/diabetes"
	"github.com/proxstep/proxstep/vec"
)

// tolerance is the duality gap that every solver must reach, as a share of ½‖b‖².
const tolerance = 1e-6

// A problem has columns and a response that are centred and of unit norm.
type problem struct {
	a vec.Matrix[float64]
	b []float64
}

// A source makes a problem. Its minima, at each of ratios, are the known ones.
type source struct {
	name   string
	load   func() (*problem, error)
	minima []float64
}

// ratios are the values of λ/λmax.
var ratios = []float64{0.1, 0.01}

// The minima are those of testdata/lasso.csv.
var sources = []source{
	{"diabetes", func() (*problem, error) { return fromCSV(strings.NewReader(diabetes.CSV)) },
		[]float64{0.3047555375571233, 0.24993939766193476}},
	{"50x100", synthetic(50, 100), nil},
	{"golub", fromR(`data(golub, package = "multtest"); table <- cbind(t(golub), 2 * golub.cl - 1)`),
		[]float64{0.11737353173287847, 0.013315840858459074}},
	{"gasoline", fromR(`data(gasoline, package = "pls"); table <- cbind(unclass(gasoline$NIR), gasoline$octane)`),
		[]float64{0.127914835833298, 0.020469525060623446}},
	{"500x5000", synthetic(500, 5000), nil},
	{"10000x100", synthetic(10000, 100), nil},
}

// fromR loads the table that a line of R makes, with the response last.
func fromR(program string) func() (*problem, error) {
	return func() (*problem, error) {
		cmd := exec.Command("Rscript", "-e", program+"; write.csv(table, row.names = FALSE)")
		cmd.Stderr = os.Stderr
		table, err := cmd.Output()
		if err != nil {
			return nil, fmt.Errorf("reading the data through Rscript: %w", err)
		}
		return fromCSV(strings.NewReader(string(table)))
	}
}

func fromCSV(r io.Reader) (*problem, error) {
	records, err := csv.NewReader(r).ReadAll()
	if err != nil || len(records) < 2 {
		return nil, fmt.Errorf("the table has %d rows: %w", len(records), err)
	}
	p := newProblem(len(records)-1, len(records[0])-1)
	for i, record := range records[1:] {
		values := make([]float64, len(record))
		for j, field := range record {
			if values[j], err = strconv.ParseFloat(field, 64); err != nil {
				return nil, err
			}
		}
		p.b[i] = values[copy(p.a.Row(i), values)]
	}
	return p.normalised(), nil
}

func synthetic(rows, cols int) func() (*problem, error) {
	return func() (*problem, error) { return gaussian(rows, cols, max(5, min(rows, cols)/10)), nil }
}

// gaussian returns a problem whose neighbouring columns have correlation 0.6, with
// noise a third the norm of the signal.
func gaussian(rows, cols, nonZeros int) *problem {
	const correlation = 0.6
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	p := newProblem(rows, cols)
	for i := range rows {
		row, value := p.a.Row(i), rng.NormFloat64()
		for j := range row {
			row[j], value = value, correlation*value+math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		}
	}
	vec.MatVec(p.b, p.a, plant(rng, cols, nonZeros))
	addNoise(rng, p.b)
	return p.normalised()
}

// plant returns the true coefficients.
func plant(rng *rand.Rand, cols, nonZeros int) []float64 {
	x := make([]float64, cols)
	for _, j := range rng.Perm(cols)[:nonZeros] {
		x[j] = rng.NormFloat64()
	}
	return x
}

func addNoise(rng *rand.Rand, signal []float64) {
	deviation := vec.Norm2(signal) / 3 / math.Sqrt(float64(len(signal)))
	for i := range signal {
		signal[i] += deviation * rng.NormFloat64()
	}
}

func newProblem(rows, cols int) *problem {
	return &problem{
		a: vec.Matrix[float64]{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)},
		b: make([]float64, rows),
	}
}

func (p *problem) normalised() *problem {
	normaliseColumns(p.a)
	normaliseColumns(vec.Matrix[float64]{Rows: len(p.b), Cols: 1, Stride: 1, Data: p.b})
	return p
}

func normaliseColumns(a vec.Matrix[float64]) {
	means, squares := make([]float64, a.Cols), make([]float64, a.Cols)
	each := func(visit func(j int, v *float64)) {
		for i := range a.Rows {
			row := a.Row(i)
			for j := range row {
				visit(j, &row[j])
			}
		}
	}
	each(func(j int, v *float64) { means[j] += *v / float64(a.Rows) })
	each(func(j int, v *float64) { *v -= means[j]; squares[j] += *v * *v })
	each(func(j int, v *float64) { *v /= math.Sqrt(squares[j]) })
}

// What follows judges the solvers, so it uses none of their code.

// fit returns ‖r‖², bᵀr and ‖Aᵀr‖∞ for the residual r = b − Ax.
func (p *problem) fit(x []float64) (squares, overlap, largest float64) {
	correlations := make([]float64, p.a.Cols)
	for i, r := range p.b {
		row := p.a.Row(i)
		for j, v := range row {
			r -= v * x[j]
		}
		for j, v := range row {
			correlations[j] += v * r
		}
		squares, overlap = squares+r*r, overlap+r*p.b[i]
	}
	for _, c := range correlations {
		largest = max(largest, math.Abs(c))
	}
	return squares, overlap, largest
}

func (p *problem) lambdaMax() float64 {
	_, _, largest := p.fit(make([]float64, p.a.Cols))
	return largest
}

// judge returns the lasso's objective at x, and whether its gap meets the tolerance.
func (p *problem) judge(x []float64, lambda float64) (objective float64, passed bool) {
	squares, overlap, largest := p.fit(x)
	objective = squares / 2
	for _, v := range x {
		objective += lambda * math.Abs(v)
	}
	scale := min(1, lambda/largest)
	dual := scale*overlap - scale*scale*squares/2
	return objective, objective-dual <= tolerance/2
}
