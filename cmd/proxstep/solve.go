package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/plot"
	"github.com/proxstep/proxstep/vec"
)

// A fit is a solution in the units of the file.
type fit[T vec.Float] struct {
	coefficients []T // of the columns of A
	intercept    float64
	problem      string
	objective    float64
	iterations   int
	evidence     string // that it is a solution

	remarks []string     // on how λ was chosen
	figure  *plot.Figure // nil unless one was asked for
}

func solve[T vec.Float](cfg *config, data *dataset, con *console) error {
	if cfg.save != "" {
		if err := checkSavable(cfg, data); err != nil {
			return err
		}
	}
	method := fitWithRegress[T]
	if cfg.schemes != nil {
		method = fitWithScheme[T]
	}
	f, err := method(cfg, data, con)
	switch short, ok := shortfallOf(err); {
	case ok && f.evidence == "":
		return fmt.Errorf("%w (%s): %s", errUnconverged, short.name, short.remedy)
	case ok:
		return fmt.Errorf("%w (%s after %s, %s): %s", errUnconverged, short.name, count(f.iterations, "iteration"), f.evidence, short.remedy)
	case err != nil:
		return inCommandTerms(err)
	}
	if !vec.AllFinite(f.coefficients) || !vec.AllFinite([]T{T(f.intercept)}) {
		return fmt.Errorf("%s: a coefficient is too large for %s: rescale the columns", data.source, cfg.precision)
	}

	// The fit is saved last, so that an old one survives any failure.
	if f.figure != nil {
		if err := replaceFile(cfg.plot, f.figure.SVG()); err != nil {
			return err
		}
	}
	if err := report(cfg, data, f, con); err != nil || cfg.save == "" {
		return err
	}
	content, err := encodeFit(cfg, data, f)
	if err != nil {
		return err
	}
	return replaceFile(cfg.save, content)
}

func report[T vec.Float](cfg *config, data *dataset, f fit[T], con *console) error {
	var out strings.Builder
	out.WriteString("name,coefficient\n")
	if !cfg.noIntercept {
		fmt.Fprintf(&out, "(intercept),%v\n", T(f.intercept))
	}
	nonZero := 0
	for _, p := range data.predictors {
		for k, x := range f.coefficients[p.first:][:p.width()] {
			if x == 0 {
				x = 0 // not −0
			} else {
				nonZero++
			}
			fmt.Fprintf(&out, "%s,%v\n", textCell(p.name(k)), x)
		}
	}
	if err := con.print(out.String()); err != nil {
		return err
	}
	con.say(data.String())
	for _, remark := range f.remarks {
		con.say(remark)
	}
	con.say(fmt.Sprintf("%s: %d non-zero, objective %.7g, %s", f.problem, nonZero, f.objective, f.evidence))
	return nil
}

func fitWithRegress[T vec.Float](cfg *config, data *dataset, con *console) (fit[T], error) {
	r, err := newRegression[T](cfg, data)
	if err != nil {
		return fit[T]{}, err
	}
	if cfg.cv.wanted() {
		return r.crossValidate(con)
	}
	return r.solve(con)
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
	evidence := fmt.Sprintf("last %s step %.2g", s.name, result.Residual)
	return fit[T]{coefficients: x, intercept: intercept, problem: p.about, objective: objective, iterations: result.Iterations, evidence: evidence}, err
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
