package main

import (
	"math"
	"testing"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

// A tiny problem has A = I, so its minimiser is known in closed form.
type tiny struct {
	kind      kind
	b         []float64
	lambda    float64
	minimiser []float64
	minimum   float64
}

var tinyProblems = []tiny{
	{lasso, []float64{1, -0.1}, 0.25, []float64{0.75, 0}, 0.22375},
	{enet, []float64{1.1, 0}, 0.1, []float64{0.5, 0}, 0.355},
	{group, []float64{3, 4}, 1, []float64{2.4, 3.2}, 4.5},
	{nonNegative, []float64{2, -1}, 0, []float64{2, 0}, 0.5},
	{mcp, []float64{2, 5}, 1, []float64{1.5, 5}, 2.75},
	{scad, []float64{2.85, 1.5}, 1, []float64{2.35, 0.5}, 3.1375},
	{logistic, []float64{1, -1}, 0.25, []float64{math.Log(3), -math.Log(3)}, 2*math.Log(4.0/3) + math.Log(3)/2},
	{poisson, []float64{4, 0}, 0.5, []float64{math.Log(3.5), math.Log(0.5)}, 4*math.Log(4/3.5) + math.Log(7)/2},
}

func (p tiny) task() *worker.Task {
	return &worker.Task{
		A: compress(2, [][]entry{{{0, 1}}, {{1, 1}}}), Responses: p.b, Lambdas: []float64{p.lambda},
		Loss: p.kind.loss, Penalty: p.kind.penalty, Shape: p.kind.shape,
	}
}

func (p tiny) answer(mistake float64) []float64 {
	return []float64{p.minimiser[0] + mistake, p.minimiser[1], 0}
}

func TestJudgePassesOnlyTheMinimiser(t *testing.T) {
	for _, p := range tinyProblems {
		t.Run(p.kind.name, func(t *testing.T) {
			if got := assess(p.task(), p.answer(0), 0).objective; math.Abs(got-p.minimum) > 1e-14 {
				t.Errorf("the objective is %v, want %v", got, p.minimum)
			}
			j := newJudge(p.task())
			if j.setLeast(p.answer(1e-3)) == nil {
				t.Error("a wrong answer was taken for the least")
			}
			if err := j.setLeast(p.answer(0)); err != nil {
				t.Fatal(err)
			}
			for _, mistake := range []float64{0, -2e-3, 2e-3, math.NaN()} {
				if got := j.passes(p.answer(mistake)); got != (mistake == 0) {
					t.Errorf("with a mistake of %v, passes = %t", mistake, got)
				}
			}
		})
	}
}

func TestJudgeLowersTheLeast(t *testing.T) {
	p := tinyProblems[1]
	j := newJudge(p.task())
	j.least = []float64{p.minimum + 0.1}
	if !j.passes(p.answer(0.01)) || !j.passes(p.answer(0)) || !j.improved || j.passes(p.answer(0.01)) {
		t.Errorf("the least is %v after the minimiser, want %v", j.least, p.minimum)
	}
}

// At λmax a step from 0 must stay there, and just below it must not.
func TestLambdaMax(t *testing.T) {
	d := gaussian(30, 12, 3, neighbours(usualCorrelation))
	for _, k := range []kind{lasso, enet, group, logistic} {
		for _, ratio := range []float64{1, 0.999} {
			task := row{k, "", ratio}.task(d)
			if step := assess(task, make([]float64, task.AnswerLen()), 0).stepLength(); (step == 0) != (ratio == 1) {
				t.Errorf("%s at %g of λmax: a step moves 0 by %g", k.name, ratio, step)
			}
		}
	}
}
