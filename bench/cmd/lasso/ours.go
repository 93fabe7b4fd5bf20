package main

import (
	"context"
	"slices"
	"time"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
)

// A trial is the outcome of timing regress on one problem.
type trial struct {
	x                 []float64
	result            regress.Result
	prepared, withAll time.Duration // the solve alone, and with NewModel and NewSolver
}

// A preparer makes a model.
type preparer func() (*regress.Model[float64], error)

func (prepare preparer) solver() (*regress.Solver[float64], error) {
	model, err := prepare()
	if err != nil {
		return nil, err
	}
	return model.NewSolver(regress.Options{Tol: tolerance})
}

func (p *problem) prepare() (*regress.Model[float64], error) {
	return regress.NewModel(p.a, regress.ModelOptions{})
}

// timeOurs times solves from x = 0. A solver keeps nothing from one to the next.
func timeOurs(prepare preparer, cols int, b []float64, lambda float64, span time.Duration) (t trial, err error) {
	t.x = make([]float64, cols)
	penalty := &ops.L1[float64]{Lambda: lambda}
	var solver *regress.Solver[float64]
	solve := func() (err error) {
		clear(t.x)
		t.result, err = solver.Solve(context.Background(), t.x, b, penalty)
		return err
	}
	t.withAll, err = medianTime(span, func() (err error) {
		if solver, err = prepare.solver(); err != nil {
			return err
		}
		return solve()
	})
	if err == nil {
		t.prepared, err = medianTime(span, solve)
	}
	return t, err
}

// leastRepeats keeps a lucky run, one that the garbage collector spared, from counting.
const leastRepeats = 3

func medianTime(span time.Duration, run func() error) (time.Duration, error) {
	var times []time.Duration
	for begin := time.Now(); len(times) < leastRepeats || time.Since(begin) < span; {
		start := time.Now()
		if err := run(); err != nil {
			return 0, err
		}
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	return times[len(times)/2], nil
}

// keepFaster takes the shorter of each time from an earlier trial, if there was one.
func (t *trial) keepFaster(earlier trial) {
	if earlier.x != nil {
		t.prepared, t.withAll = min(t.prepared, earlier.prepared), min(t.withAll, earlier.withAll)
	}
}

func (t *trial) nonZeros() (count int) {
	for _, v := range t.x {
		if v != 0 {
			count++
		}
	}
	return count
}
