package regress_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
)

func TestFoldsAreSeededAndStratified(t *testing.T) {
	const rows, folds = 103, 7
	for _, loss := range []regress.Loss{regress.Logistic(), regress.Poisson()} {
		p := newCVProblem[float64](rows, 2, loss)
		p.b = byRow(rows, func(i int) float64 { return float64(i % 9 / 8) })
		p.Model.Weights = byRow(rows, func(i int) float64 { return float64(min(i%10, 2)) })
		p.Folds, p.NumLambdas = folds, 1
		foldOf := p.mustRun(t).FoldOf
		var all, rare [folds]int
		for i, fold := range foldOf {
			if p.Model.Weights[i] > 0 {
				all[fold], rare[fold] = all[fold]+1, rare[fold]+int(p.b[i])
			}
		}
		if slices.Max(all[:])-slices.Min(all[:]) > 1 || slices.Max(rare[:])-slices.Min(rare[:]) > 1 {
			t.Errorf("the folds have %v rows, and %v of the rare class", all, rare)
		}
		if !slices.Equal(p.mustRun(t).FoldOf, foldOf) {
			t.Error("one seed gave two sets of folds")
		}
		if p.Seed++; slices.Equal(p.mustRun(t).FoldOf, foldOf) {
			t.Error("two seeds gave the same folds")
		}
	}
}

func TestRareClassIsNamed(t *testing.T) {
	const rows = 20
	for _, c := range []struct {
		class, rows, folds int
		foldOf             []int
		want               string
	}{
		{class: 1, rows: 3, want: "class 1, with 3 of the rows, is too rare for 10 folds: use at most 3"},
		{class: 0, rows: 1, folds: rows, want: "class 0, with 1 of the rows, is too rare for any folds"},
		{class: 0, rows: 0, want: "class 0, with 0 of the rows"},
		{class: 1, rows: 3, foldOf: byRow(rows, func(i int) int { return i / 4 }), want: "lies in one fold"},
		{class: 1, rows: 3, foldOf: byRow(rows, func(i int) int { return i / 2 })},
		{class: 1, rows: 3, folds: 3},
		{class: 1, rows: 2, folds: rows},
	} {
		p := newCVProblem[float64](rows, 2, regress.Logistic())
		p.b = byRow(rows, func(i int) float64 { return math.Copysign(1, (float64(c.class)-0.5)*(float64(c.rows-i)-0.5)) })
		p.Folds, p.FoldOf, p.NumLambdas = c.folds, c.foldOf, 1
		_, err := p.run()
		if rare := new(regress.RareClassError); errors.As(err, &rare) && rare.Class == c.class && rare.Rows == c.rows && c.want != "" {
			wantError(t, err, c.want)
		} else if err != nil || c.want != "" {
			t.Errorf("%+v: got the error %v", c, err)
		}
	}
}

func TestCrossValidationRefusals(t *testing.T) {
	type problem = cvProblem[float32]
	for want, spoil := range map[string]func(*problem){
		"Folds is 1":              func(p *problem) { p.Folds = 1 },
		"13 folds need":           func(p *problem) { p.Folds = 13 },
		"Folds or FoldOf":         func(p *problem) { p.Folds, p.FoldOf = 2, make([]int, 12) },
		"FoldOf has length 3":     func(p *problem) { p.FoldOf = []int{0, 1, 2} },
		"in one fold":             func(p *problem) { p.FoldOf = make([]int, 12) },
		"NumLambdas is -1":        func(p *problem) { p.NumLambdas = -1 },
		"MinRatio is NaN":         func(p *problem) { p.MinRatio = math.NaN() },
		"NumLambdas and MinRatio": func(p *problem) { p.NumLambdas, p.Lambdas = 5, []float64{1} },
		"Lambdas is empty":        func(p *problem) { p.Lambdas = []float64{} },
		"Lambdas[1] is +Inf":      func(p *problem) { p.Lambdas = []float64{1, 1e60} },
		"Lambdas holds -1":        func(p *problem) { p.Lambdas = []float64{1, -1} },
		"Workers is -1":           func(p *problem) { p.Workers = -1 },
		"TimeLimit is -1ns":       func(p *problem) { p.Solver.TimeLimit = -1 },
		"Weights has length 1":    func(p *problem) { p.Model.Weights = []float64{1} },
		"A: ":                     func(p *problem) { p.a.Rows++ },
		"b has length 11":         func(p *problem) { p.b = p.b[1:] },
		"b[3] is NaN":             func(p *problem) { p.b[3] = float32(math.NaN()) },
		"b[0] is 2":               func(p *problem) { p.b[0], p.Solver.Loss = 2, regress.Logistic() },
		"with no penalty":         func(p *problem) { p.penalty = nil },
		"penalty: ":               func(p *problem) { p.penalty = &ops.MCP[float32]{Lambda: 1} },
		"a Lambda of 1":           func(p *problem) { p.penalty = &ops.L1[float32]{} },
		"nothing is penalised":    func(p *problem) { p.penalty = &ops.NonNegative[float32]{} },
		"check that b varies":     func(p *problem) { p.b, p.penalty = make([]float32, 12), &ops.SquaredL2[float32]{Lambda: 1} },
	} {
		p := newCVProblem[float32](12, 2, regress.Loss{})
		spoil(&p)
		_, err := p.run()
		wantError(t, err, want)
	}
}
