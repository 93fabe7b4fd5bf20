package main

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

// usualCorrelation is that of neighbouring Gaussian columns, unless a name says otherwise.
const usualCorrelation = 0.6

// usualNonZeros is how many Gaussian columns a response mixes.
func usualNonZeros(rows, cols int) int { return max(5, min(rows, cols)/10) }

// A sampler fills a row with correlated values of unit variance.
type sampler func(rng *rand.Rand, row []float64)

// neighbours correlates each column with the next.
func neighbours(correlation float64) sampler {
	return func(rng *rand.Rand, row []float64) {
		value := rng.NormFloat64()
		for j := range row {
			row[j], value = value, correlation*value+math.Sqrt(1-correlation*correlation)*rng.NormFloat64()
		}
	}
}

// equally correlates every pair of columns.
func equally(correlation float64) sampler {
	return func(rng *rand.Rand, row []float64) {
		shared := math.Sqrt(correlation) * rng.NormFloat64()
		for j := range row {
			row[j] = shared + math.Sqrt(1-correlation)*rng.NormFloat64()
		}
	}
}

func gaussian(rows, cols, nonZeros int, sample sampler) *dataSet {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	d := &dataSet{a: worker.Matrix{Rows: rows, Cols: cols, Data: make([]float64, rows*cols)}}
	row := make([]float64, cols)
	for i := range rows {
		sample(rng, row)
		for j, v := range row {
			d.a.Data[j*rows+i] = v
		}
	}
	d.respond(rng, nonZeros)
	d.eachColumn(standardise)
	standardise(d.b)
	return d
}

// text returns the counts of words in documents, under Zipf's law.
func text() *dataSet {
	const size, words, flattening = 20000, 70, 10
	rng := rand.New(rand.NewPCG(size, words))
	cumulative, total := make([]float64, size), 0.0
	for j := range cumulative {
		total += 1 / float64(j+flattening)
		cumulative[j] = total
	}
	columns := make([][]entry, size)
	for i := range size {
		for range words {
			j, _ := slices.BinarySearch(cumulative, total*rng.Float64())
			if last := len(columns[j]) - 1; last >= 0 && columns[j][last].row == i {
				columns[j][last].value++
			} else {
				columns[j] = append(columns[j], entry{i, 1})
			}
		}
	}
	d := &dataSet{a: compress(size, columns)}
	d.eachColumn(normalise)
	d.respond(rng, size/20)
	return d
}

// evenlySparse returns Gaussian entries, one in each band of each column.
func evenlySparse(rows, cols, perColumn, nonZeros int) *dataSet {
	rng := rand.New(rand.NewPCG(uint64(rows), uint64(cols)))
	columns, band := make([][]entry, cols), rows/perColumn
	for j := range columns {
		for k := range perColumn {
			columns[j] = append(columns[j], entry{k*band + rng.IntN(band), rng.NormFloat64()})
		}
	}
	d := &dataSet{a: compress(rows, columns)}
	d.respond(rng, nonZeros)
	return d
}

// respond sets b to a mix of random columns, plus noise of a third of its norm.
func (d *dataSet) respond(rng *rand.Rand, nonZeros int) {
	x := make([]float64, d.a.Cols)
	for _, j := range rng.Perm(len(x))[:nonZeros] {
		x[j] = rng.NormFloat64()
	}
	d.b = product(d.a, x)
	deviation := norm(d.b) / 3 / math.Sqrt(float64(len(d.b)))
	for i := range d.b {
		d.b[i] += deviation * rng.NormFloat64()
	}
}
