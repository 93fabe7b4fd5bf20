package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"

	"github.com/proxstep/proxstep/bench/internal/worker"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// This file races two ways of making the same fits with this checkout.

// A way prepares a lasso task, and returns the work to time.
type way func(t *worker.Task) (func() error, error)

var wayRaces = []struct {
	name       string
	responses  int
	rows       []row
	usual, way way
}{
	{"SolveMany", 200, append(at(lasso, "10000x100", 0.1), at(lasso, "500x5000", 0.1)...), oneByOne[float64], together},
	{"float32", 1, append(at(lasso, "10000x100", 0.1), at(lasso, "500x5000", 0.1, 0.01)...), oneByOne[float64], oneByOne[float32]},
}

func raceWays(out io.Writer, s settings) error {
	fmt.Fprint(out, "Times in ms, with the model prepared, beside a loop of Solve in float64:\n\n")
	printHeader(out, "Way", "Problem", "λ/λmax", "responses", "time", "the loop's", "speed-up")
	for _, race := range wayRaces {
		for _, r := range race.rows {
			if !s.cases.MatchString(race.name + " " + r.String()) {
				continue
			}
			d, err := s.load(r.data)
			if err != nil {
				return err
			}
			task := r.task(d.withResponses(race.responses))
			usual, err1 := race.usual(task)
			other, err2 := race.way(task)
			usualTime, otherTime := unlimited, unlimited
			for round := 0; round < s.rounds && errors.Join(err1, err2) == nil; round++ {
				time1, e1 := worker.MedianTime(s.time, usual)
				time2, e2 := worker.MedianTime(s.time, other)
				usualTime, otherTime, err1, err2 = min(usualTime, time1), min(otherTime, time2), e1, e2
			}
			if err := errors.Join(err1, err2); err != nil {
				return fmt.Errorf("%s, %s: %w", race.name, r, err)
			}
			printRow(out, race.name, r.data, fmt.Sprint(r.ratio), fmt.Sprint(race.responses),
				milliseconds(otherTime), milliseconds(usualTime), fmt.Sprintf("%.2f×", float64(usualTime)/float64(otherTime)))
		}
	}
	return nil
}

// withResponses adds responses to a Gaussian set, until it has so many.
func (d *dataSet) withResponses(count int) *dataSet {
	rng, more := rand.New(rand.NewPCG(uint64(count), 1)), dataSet{a: d.a}
	for len(d.b) < count*d.a.Rows {
		more.respond(rng, usualNonZeros(d.a.Rows, d.a.Cols))
		standardise(more.b)
		d.b = append(d.b, more.b...)
	}
	return d
}

// A batch is a task in the type T. All its responses have the first one's λ.
type batch[T vec.Float] struct {
	solver  *regress.Solver[T]
	xs, bs  vec.Matrix[T]
	penalty ops.Operator[T]
}

func newBatch[T vec.Float](t *worker.Task) (*batch[T], error) {
	count, a := len(t.Lambdas), linalg.NewMatrix[T](t.A.Rows, t.A.Cols)
	b := &batch[T]{xs: linalg.NewMatrix[T](count, a.Cols), bs: linalg.NewMatrix[T](count, a.Rows), penalty: &ops.L1[T]{Lambda: T(t.Lambdas[0])}}
	floats.Convert(a.Data, t.A.ByRows().Data)
	floats.Convert(b.bs.Data, t.Responses)
	model, err := regress.NewModel(a, regress.ModelOptions{})
	if err == nil {
		b.solver, err = model.NewSolver(regress.Options{Tol: gapTolerance})
	}
	return b, err
}

func oneByOne[T vec.Float](t *worker.Task) (func() error, error) {
	b, err := newBatch[T](t)
	return func() error {
		for k := range b.bs.Rows {
			clear(b.xs.Row(k))
			if _, err := b.solver.Solve(context.Background(), b.xs.Row(k), b.bs.Row(k), b.penalty); err != nil {
				return err
			}
		}
		return nil
	}, err
}

func together(t *worker.Task) (func() error, error) {
	b, err := newBatch[float64](t)
	results := make([]regress.Result, b.bs.Rows)
	return func() error {
		_, err := b.solver.SolveMany(context.Background(), b.xs, results, b.bs, b.penalty)
		return err
	}, err
}
