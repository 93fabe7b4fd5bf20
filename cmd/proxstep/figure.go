package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/plot"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// A tracer gathers a path for a plot. It keeps only the columns that leave 0.
type tracer[T vec.Float] struct {
	*regression[T]
	lambdas []float64
	traces  map[int][]float64
}

func (t *tracer[T]) add(lambda float64, x []T) {
	for j, v := range x {
		if trace := t.traces[j]; v != 0 || trace != nil {
			trace = append(trace, make([]float64, len(t.lambdas)-len(trace))...)
			t.traces[j] = append(trace, float64(v)*t.spreads[j])
		}
	}
	t.lambdas = append(t.lambdas, lambda)
}

func (t *tracer[T]) figure() *plot.Figure {
	f := &plot.Figure{
		Title:   fmt.Sprintf("%s path of %s, %s loss", t.cfg.penalty.name, t.data.response, t.cfg.loss),
		Lambdas: t.lambdas,
	}
	for _, p := range t.data.predictors {
		for k := range p.width() {
			if values := t.traces[p.first+k]; values != nil {
				f.Traces = append(f.Traces, plot.Trace{Name: p.name(k), Values: values})
			}
		}
	}
	return f
}

// tracePath solves from λmax down to a little past the chosen λ.
func (r *regression[T]) tracePath(solver *regress.Solver[T], lambdaMax float64, con *console) (*plot.Figure, error) {
	const steps, usualRange, widestRange = 60, 100, 1e6
	chosen := r.family.chosenLambda(lambdaMax)
	top := cmp.Or(max(lambdaMax, chosen), 1)
	lambdas := geometric(top, max(min(top/usualRange, chosen/2), top/widestRange), steps)

	con.begin("tracing the path")
	t := tracer[T]{regression: r, traces: map[int][]float64{}}
	x := make([]T, r.data.width)
	for i, lambda := range lambdas {
		_, err := solver.Solve(context.Background(), x, r.b, r.family.at(lambda))
		if short, ok := shortfallOf(err); ok && i > 0 {
			con.say(fmt.Sprintf("the plot ends early, at λ = %.6g (%s): %s", lambdas[i-1], short.name, short.remedy))
			break
		} else if err != nil {
			return nil, err
		}
		t.add(lambda, x)
		con.advance(float64(i+1) / steps)
	}
	f := t.figure()
	if chosen >= slices.Min(f.Lambdas) {
		f.Marks = []plot.Mark{{Name: "chosen", Lambda: chosen}}
	}
	return f, nil
}

func (r *regression[T]) drawCV(cv *regress.CVResult[T]) *plot.Figure {
	t := tracer[T]{regression: r, traces: map[int][]float64{}}
	for i, lambda := range cv.Lambdas {
		t.add(float64(lambda), cv.Path.Row(i))
	}
	f := t.figure()
	f.Mean, f.StdErr, f.Folds = cv.Mean, cv.StdErr, r.folds()
	f.Marks = []plot.Mark{{Name: "1se", Lambda: f.Lambdas[cv.OneStdErr]}, {Name: "best", Lambda: f.Lambdas[cv.Best]}}
	return f
}
