package regresstest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

const (
	// The error allowed in the fitted values and in each column's share of them, as a
	// part of the predictor's size. The default Tol gives about 1e-4 in float64.
	fittedTolerance      = 3e-3
	coefficientTolerance = 1e-2

	// With no intercept, a level of this many units is about the condition number.
	// An operator that has no direct solve converges as its square.
	harmlessLevel, harmlessLevelForSweeps = 100, 10

	// fewIterations ends the solves that are allowed to fail.
	fewIterations = 300
)

// SaysDependent reports whether err blames nearly dependent columns.
func SaysDependent(err error) bool { return err != nil && strings.Contains(err.Error(), "dependent") }

// mayFail reports whether the problem is ill conditioned in a way that scaling the
// columns does not cure, or that regress cannot scale for this operator.
func (p *Problem[T]) mayFail() bool {
	unscaled := p.Recipe.has(Units) && (!p.Standardize || p.traits&set != 0)
	noDirectSolve := p.traits&onlyProx != 0 || p.Recipe.Penalty == "LInf"
	return p.traits&onlyProx != 0 && unscaled || !p.Intercept && noDirectSolve && p.level > harmlessLevelForSweeps || !p.Intercept && p.level > harmlessLevel
}

// SolveAndCheck solves from 0 with default options, and returns what is wrong.
func (p *Problem[T]) SolveAndCheck(ctx context.Context) error {
	var opt regress.Options
	if p.mayFail() {
		opt.MaxIter = fewIterations
	}
	solver, err := NewSolver[T](&p.Data, opt)
	if err != nil {
		return err
	}
	x := make([]T, p.Cols())
	result, err := solver.Solve(ctx, x, testkit.Convert[T](p.B), p.Penalty)
	switch {
	case err == nil:
		err = errors.Join(p.checkResult(x, result), p.Check(x, result.Intercept))
	case p.mayFail() && (errors.Is(err, multistep.ErrMaxIter) || errors.Is(err, multistep.ErrStalled) || SaysDependent(err)):
		err = p.checkResult(x, result)
	default:
		err = fmt.Errorf("an error on an ordinary problem: %w", err)
	}
	if err != nil {
		return fmt.Errorf("%w\n%d × %d in %T on %s, level %.3g\n%+v\n%+v", err, len(p.A), p.Cols(), x[0], vec.Backend(), p.level, p.Recipe, result)
	}
	return nil
}

// ObjectiveAt returns the loss plus the penalty at a feasible x.
func (p *Problem[T]) ObjectiveAt(x []float64, intercept float64) float64 {
	point := make([]float64, len(x))
	for j, v := range x {
		point[j] = v * p.factors[j]
	}
	return p.LossAt(x, intercept) + p.answer.value(point)
}

// rounding returns how much of the objective at X may be lost to the precision of T.
func (p *Problem[T]) rounding() float64 {
	epsilon := testkit.Epsilon[T]()
	_, total := p.Rounding(p.X, p.Constant, 2*epsilon)
	for j, v := range p.answer.point { // the allowance of a set that involves a sum
		total += float64(p.Cols()+16) * epsilon * math.Abs(v*p.answer.subgradient[j])
	}
	return total
}

// checkResult returns an error unless x is feasible and the result is true of it.
func (p *Problem[T]) checkResult(x []T, result regress.Result) error {
	if !vec.AllFinite(x) || p.Penalty != nil && math.IsInf(float64(p.Penalty.Value(x)), 1) {
		return fmt.Errorf("x = %v is not feasible", x)
	}
	wide := testkit.Convert[float64](x)
	objective, null := p.ObjectiveAt(wide, result.Intercept), p.NullLoss()
	if math.IsInf(result.Objective, 1) && !(objective < math.Inf(1)) {
		return nil // the nearest feasible point overflows the loss
	}
	linear, quadratic := p.Rounding(wide, result.Intercept, 8*testkit.Epsilon[float64]())
	slack := 1e-9*objective + 1e-13*null + linear + quadratic
	// An operator that is called in T gives its value to that precision.
	inT := 16*testkit.Epsilon[T]()*(objective-p.LossAt(wide, result.Intercept)) + p.rounding()
	if !testkit.Within(result.Objective, objective, slack+inT) {
		return fmt.Errorf("the result's Objective is %v, but that of x is %v", result.Objective, objective)
	}
	if best := p.ObjectiveAt(wide, p.BestIntercept(wide)); !(objective <= best+slack+1e-8*null) {
		return fmt.Errorf("the result's Intercept gives the objective %v, and the best one %v", objective, best)
	}
	if !(result.Gap >= result.Stationarity && result.Stationarity >= 0) {
		return errors.New("want 0 ≤ Stationarity ≤ Gap")
	}
	if known := p.ObjectiveAt(p.X, p.Constant); p.traits&concave == 0 && result.Stationarity == 0 && objective-result.Gap > known+slack+inT {
		return fmt.Errorf("the result's Gap rules out the objective %v, which the known answer has", known)
	}
	return nil
}

// Check returns an error unless a feasible x and its intercept are right.
func (p *Problem[T]) Check(x []T, intercept float64) error {
	wide := testkit.Convert[float64](x)
	if p.traits&concave != 0 {
		return p.checkStationary(wide, intercept)
	}
	// X is feasible, so its objective bounds the least however rounding moved the answer.
	got, known := p.ObjectiveAt(wide, intercept), p.ObjectiveAt(p.X, p.Constant)
	allowed := choose[T](1e-4, 2e-8)*max(p.NullLoss(), known) + p.rounding()
	if !(got <= known+allowed) {
		return fmt.Errorf("a wrong answer: the objective is %v, and that of the known answer %v; they may differ by %.3g", got, known, allowed)
	}
	if p.traits&onlyProx != 0 && p.mayFail() {
		return nil // rounding such an operator's own parameters can move the answer far
	}
	if got < known-allowed {
		return fmt.Errorf("a fault in the test: the objective %v is below that of the known answer, %v", got, known)
	}
	if distance := p.distance(wide, intercept); !(distance <= fittedTolerance) {
		return fmt.Errorf("a wrong answer: the fitted values are off by %.3g of their size", distance)
	}
	for j := 0; !p.Recipe.Wide && !p.Recipe.has(RepeatedColumns) && j < len(x); j++ {
		if math.Abs(wide[j]-p.X[j])*p.units[j] > coefficientTolerance*p.unit {
			return fmt.Errorf("a wrong answer: x[%d] is %v, want %v, for a column of size %.3g", j, x[j], p.X[j], p.units[j])
		}
	}
	return nil
}

// distance returns the root mean square error of the predictor, in its unit. Rows
// count by the curvature of their loss, since a flat one does not determine z.
func (p *Problem[T]) distance(x []float64, intercept float64) float64 {
	var squares, total float64
	for i := range p.A {
		want, _ := p.arguments(i, p.X, p.Constant)
		if p.Loss.Name == Huber && math.Abs(want) > 0.9*p.Loss.Delta {
			continue
		}
		got, _ := p.arguments(i, x, intercept)
		w := p.weight(i) * p.Loss.curvature(want)
		squares, total = squares+w*(got-want)*(got-want), total+w
	}
	return math.Sqrt(squares/total) / p.unit
}

// checkStationary returns an error unless each entry's gradient is balanced by its
// penalty, as nearly as fitted values within the tolerance would leave it.
func (p *Problem[T]) checkStationary(x []float64, intercept float64) error {
	if got, null := p.ObjectiveAt(x, intercept), p.NullLoss(); !(got <= null*(1+choose[T](1e-4, 1e-6))) {
		return fmt.Errorf("a wrong answer: the objective is %v, above the %v of the start", got, null)
	}
	curvatures, centres, total := make([]float64, len(p.A)), p.centres(), 0.0
	for i := range curvatures {
		curvatures[i] = p.weight(i) * p.Loss.curvature(p.predictor(i, x, intercept, 0))
		total += curvatures[i]
	}
	for j, slope := range p.Gradient(x, intercept) {
		force := p.factors[j] * p.answer.derivative(j, math.Abs(x[j])*p.factors[j])
		imbalance := max(math.Abs(slope)-force, 0)
		if x[j] != 0 {
			imbalance = math.Abs(slope + math.Copysign(force, x[j]))
		}
		var squares float64
		for i, row := range p.A {
			squares += curvatures[i] * (row[j] - centres[j]) * (row[j] - centres[j])
		}
		if !(imbalance <= fittedTolerance*p.unit*math.Sqrt(squares*total)) {
			return fmt.Errorf("not stationary: at x[%d] = %v the loss has the slope %v, and the penalty %v", j, x[j], slope, force)
		}
	}
	return nil
}
