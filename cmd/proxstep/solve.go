package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// A fit is a solution in the units of the file.
type fit[T vec.Float] struct {
	coefficients []T
	intercept    float64
	problem      string
	objective    float64
	iterations   int
	evidence     string // that it is a solution
}

func solve[T vec.Float](cfg *config, data *dataset, con *console) error {
	method := fitWithRegress[T]
	if cfg.schemes != nil {
		method = fitWithScheme[T]
	}
	f, err := method(cfg, data, con)
	if short, ok := shortfallOf(err); ok {
		return fmt.Errorf("%w (%s after %s, %s): %s", errUnconverged, short.name, count(f.iterations, "iteration"), f.evidence, short.remedy)
	} else if err != nil {
		return err
	}
	if !vec.AllFinite(f.coefficients) || !vec.AllFinite([]T{T(f.intercept)}) {
		return fmt.Errorf("%s: a coefficient is too large for %s: rescale the columns", data.source, cfg.precision)
	}

	var out strings.Builder
	out.WriteString("name,coefficient\n")
	if !cfg.noIntercept {
		fmt.Fprintf(&out, "(intercept),%v\n", T(f.intercept))
	}
	nonZero := 0
	for j, column := range data.predictors() {
		x := f.coefficients[j]
		if x == 0 {
			x = 0 // not −0
		} else {
			nonZero++
		}
		fmt.Fprintf(&out, "%s,%v\n", textCell(column.Name), x)
	}
	if err := con.print(out.String()); err != nil {
		return err
	}
	con.say(data.String())
	con.say(fmt.Sprintf("%s: %d non-zero, objective %.7g, %s", f.problem, nonZero, f.objective, f.evidence))
	return nil
}

func fitWithRegress[T vec.Float](cfg *config, data *dataset, con *console) (f fit[T], err error) {
	a, b := split[T](data)
	model, err := regress.NewModel(a, regress.ModelOptions{Intercept: !cfg.noIntercept, Standardize: !cfg.noStandardize})
	if err != nil {
		return f, err
	}
	solver, err := model.NewSolver(regress.Options{Tol: cfg.tol, MaxIter: cfg.maxIter, TimeLimit: cfg.timeLimit})
	if err != nil {
		return f, err
	}
	lassoMax, err := solver.LambdaMax(b)
	if err != nil {
		return f, err
	}
	penalty, about, err := newPenalty(cfg.penalty, lassoMax)
	if err != nil {
		return f, err
	}

	con.begin("solving")
	x := make([]T, a.Cols)
	result, err := solver.Solve(context.Background(), x, b, penalty)
	evidence := fmt.Sprintf("duality gap %.2g", result.Gap)
	if result.Stationarity > 0 || cfg.penalty.name == "log-sum" {
		evidence = fmt.Sprintf("optimality gap %.2g", result.Gap)
	}
	return fit[T]{x, result.Intercept, about, result.Objective, result.Iterations, evidence}, err
}

func fitWithScheme[T vec.Float](cfg *config, data *dataset, con *console) (f fit[T], err error) {
	p, err := newProblem[T](cfg, data)
	if err != nil {
		return f, err
	}
	s := cfg.schemes[0]
	solver, err := p.newSolver(cfg, s, cfg.timeLimit)
	if err != nil {
		return f, err
	}

	con.begin("solving with " + s.name)
	x := make([]T, p.loss.Dim())
	result, err := solver.Solve(context.Background(), x)
	objective := p.objective(x)
	intercept := p.restoreUnits(x)
	return fit[T]{x, intercept, p.about, objective, result.Iterations, fmt.Sprintf("last %s step %.2g", s.name, result.Residual)}, err
}

// textCell writes a name as a CSV cell that a spreadsheet shows and never runs,
// even one that splits lines at semicolons.
func textCell(name string) string {
	name = printable(name)
	if strings.IndexAny(name, "=+-@＝＋－＠") == 0 {
		name = "'" + name
	}
	if strings.ContainsAny(name, `",;`) {
		name = `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
	}
	return name
}
