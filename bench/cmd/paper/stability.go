package main

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/multistep/theory"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
)

// stability plots the rate of the inexact proximal-point map against its step β, on
// eigenvalues in [1, L]. As in the paper's analysis, the inner steps start at the
// last iterate. The table has the best rate over all inner step lengths.
func stability(s *session) (panels []panel, err error) {
	analyses := make([]*theory.Analysis, maxOrder)
	for i := range analyses {
		if analyses[i], err = theory.New(multistep.BDF(i + 1)); err != nil {
			return nil, err
		}
	}
	var rows [][]string
	for _, lipschitz := range []float64{2, 10} {
		for _, innerSteps := range []int{1, 4, 20} {
			title := fmt.Sprintf("L = %g, m = %d", lipschitz, innerSteps)
			fmt.Fprintf(s.progress, "  %s\n", title)
			q := theory.Quadratic{Mu: 1, Lipschitz: lipschitz, InnerSteps: innerSteps, FromLast: true}
			drawn, err := ratePanel(title, analyses, q)
			if err != nil {
				return nil, err
			}
			panels = append(panels, drawn)
			if innerSteps == 1 {
				continue // the paper's table has no such rows
			}
			for _, q.Step = range []float64{1, 10} {
				row := []string{fmt.Sprintf("%s, β = %g", title, q.Step)}
				for _, a := range analyses {
					_, rate, err := a.BestStep(q)
					if err != nil {
						return nil, err
					}
					row = append(row, fmt.Sprintf("%.3f", rate))
				}
				rows = append(rows, row)
			}
		}
	}
	s.writeTable("Best rate", rows)
	return panels, nil
}

// ratePanel uses the map's default inner step, β/(βL+1).
func ratePanel(title string, analyses []*theory.Analysis, q theory.Quadratic) (panel, error) {
	curves := make([]plotter.XYs, len(analyses))
	for i, a := range analyses {
		for k := -80; k <= 80; k++ {
			q.Step = math.Pow(10, float64(k)/40)
			rate, err := a.QuadraticRate(q, q.Step/(q.Step*q.Lipschitz+1))
			if err != nil {
				return panel{}, err
			}
			curves[i] = append(curves[i], plotter.XY{X: q.Step, Y: rate})
		}
	}
	p, err := newPanel(title, "β", "rate", curves)
	if err != nil {
		return panel{}, err
	}
	p.X.Scale, p.X.Tick.Marker, p.Y.Min, p.Y.Max = plot.LogScale{}, decades(1), 0, 1
	return p, nil
}
