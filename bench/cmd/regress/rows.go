package main

import (
	"fmt"
	"math"
	"slices"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

// A kind is a loss and a penalty.
type kind struct {
	name    string
	loss    worker.Loss
	penalty worker.Penalty
	shape   float64
	steps   int // the values of λ, if it is a path
}

var (
	lasso       = kind{"lasso", worker.Squared, worker.L1, 0, 0}
	enet        = kind{"enet", worker.Squared, worker.ElasticNet, 10, 0}
	lassoPath   = kind{"path", worker.Squared, worker.L1, 0, 100}
	group       = kind{"group", worker.Squared, worker.Group, 5, 0}
	nonNegative = kind{"non-negative", worker.Squared, worker.NonNegative, 0, 0}
	mcp         = kind{"MCP", worker.Squared, worker.MCP, 3, 0}
	scad        = kind{"SCAD", worker.Squared, worker.SCAD, 3.7, 0}
	logistic    = kind{"logistic", worker.Logistic, worker.L1, 0, 0}
	poisson     = kind{"Poisson", worker.Poisson, worker.L1, 0, 0}
)

// A row is a line of the tables.
type row struct {
	kind  kind
	data  string
	ratio float64 // λ/λmax
}

func at(k kind, data string, ratios ...float64) (rows []row) {
	for _, ratio := range ratios {
		rows = append(rows, row{k, data, ratio})
	}
	return rows
}

var allRows = slices.Concat(
	at(lasso, "diabetes", 0.1, 0.01),
	at(lasso, "50x100", 0.1, 0.01),
	at(lasso, "golub", 0.1, 0.01),
	at(lasso, "gasoline", 0.1, 0.01),
	at(lasso, "500x5000", 0.1, 0.01),
	at(lasso, "10000x100", 0.1, 0.01),
	at(lasso, "text", 0.1, 0.01),
	at(lasso, "2000x5000", 0.01),
	at(lasso, "knex", 0.001),
	at(enet, "golub", 0.01),
	at(enet, "500x5000", 0.01),
	at(lassoPath, "golub", 0.01),
	at(lassoPath, "500x5000", 0.01),
	at(lassoPath, "spam", 0.001),
	at(lassoPath, "text", 0.02),
	at(group, "golub", 0.05),
	at(group, "gasoline", 0.05),
	at(group, "500x5000", 0.05),
	at(group, "dna", 0.01),
	at(logistic, "golub", 0.02),
	at(logistic, "spam", 0.01),
	at(logistic, "sonar", 0.01),
	at(logistic, "500x5000", 0.05),
	at(logistic, "text", 0.05),
	at(lasso, "digits-256", 0.05),
	at(nonNegative, "digits-24", 0),
	at(nonNegative, "digits-256", 0),
	at(nonNegative, "knex", 0),
	at(poisson, "quine", 0.1, 0.01),
	at(poisson, "insurance", 0.1, 0.01),
	at(lasso, "200x150-neighbour", 0.01),
	at(mcp, "200x150-neighbour", 0.01),
	at(scad, "200x150-neighbour", 0.01),
	at(lasso, "200x150-equal", 0.01),
	at(mcp, "200x150-equal", 0.01),
	at(scad, "200x150-equal", 0.01),
)

// publishedMinima, from testdata/lasso.csv, show that the data are read and scaled rightly.
var publishedMinima = map[row]float64{
	{lasso, "diabetes", 0.1}: 0.3047555375571233, {lasso, "diabetes", 0.01}: 0.24993939766193476,
	{lasso, "golub", 0.1}: 0.11737353173287847, {lasso, "golub", 0.01}: 0.013315840858459074,
	{lasso, "gasoline", 0.1}: 0.127914835833298, {lasso, "gasoline", 0.01}: 0.020469525060623446,
}

func (r row) String() string {
	if r.ratio == 0 {
		return r.kind.name + " " + r.data
	}
	return fmt.Sprint(r.kind.name, " ", r.data, " ", r.ratio)
}

// isYardstick reports whether a row is there only for MCP to be compared with.
func (r row) isYardstick() bool {
	return r.kind == lasso && slices.Contains(allRows, row{mcp, r.data, r.ratio})
}

func (r row) task(d *dataSet) *worker.Task {
	t := &worker.Task{A: d.a, Responses: d.b, Offset: d.offset, Loss: r.kind.loss, Penalty: r.kind.penalty, Shape: r.kind.shape}
	// Centred columns cannot fit the level of counts, which cannot be centred.
	t.Intercept = t.Loss == worker.Poisson
	if t.Loss == worker.Logistic {
		t.Responses = signs(d.b)
	}
	for b := range slices.Chunk(t.Responses, t.A.Rows) {
		largest := lambdaMax(t, b)
		if r.kind.steps == 0 {
			t.Lambdas = append(t.Lambdas, r.ratio*largest)
		}
		for k := range r.kind.steps {
			t.Lambdas = append(t.Lambdas, math.Pow(r.ratio, float64(k)/float64(r.kind.steps-1))*largest)
		}
	}
	return t
}

// signs returns +1 for each positive value, and −1 for the rest.
func signs(values []float64) []float64 {
	labels := make([]float64, len(values))
	for i, v := range values {
		if labels[i] = -1; v > 0 {
			labels[i] = 1
		}
	}
	return labels
}
