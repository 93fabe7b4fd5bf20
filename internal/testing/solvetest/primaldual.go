package solvetest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// The kinds of each term of a [Split].
var (
	SplitLosses  = []string{"LeastSquares", "SmoothFunc", "UnknownCurvature", "Linear", "None"}
	SplitDirect  = []string{"None", "BoxEach", "WeightedL1"}
	SplitOnImage = []string{"WeightedL1", "BoxEach", "L2Ball"}
)

// Units says what is out of the ordinary in a [Split]. The values combine.
type Units uint8

// Sizes differ by up to a millionfold either way.
const (
	ColumnUnits Units = 1 << iota // each entry of x has its own
	RowUnits                      // so has each entry of Lx
	WholeUnits                    // x, Lx and the objective each have one
	HighLevel                     // x is far from 0 beside its variation
	AllUnits    = 1<<iota - 1
)

// A Split is a problem f(x) + g(x) + h(Lx), built backwards from its answer.
type Split struct {
	F, G, H string
	Units   Units
	Seed    uint64
	// AsPromised asks only for what the docs do: an error that is small beside ‖x‖, level and all.
	AsPromised bool
}

// Valid reports whether the problem has one answer, which the rounding of its data barely moves.
func (c Split) Valid() bool {
	curved := c.F != "Linear" && c.F != "None"
	return c.H == "WeightedL1" || c.H == "BoxEach" && c.F != "None" || curved && c.Units&RowUnits == 0
}

// mayRefuse reports whether the solver cannot know the units of the columns.
func (c Split) mayRefuse() bool {
	return (c.F == "SmoothFunc" || c.F == "UnknownCurvature") && c.Units&ColumnUnits != 0
}

// worstCondition bounds how much these problems magnify the rounding of x.
const worstCondition = 1000

// CheckSplit solves the problem with default options. It returns the steps taken, and an
// error unless the answer is right or, where that is allowed, refused.
func CheckSplit[T vec.Float](c Split) (steps int, err error) {
	p := drawSplit[T](c)
	m, err := splitMap[T](c, p)
	if err != nil {
		return 0, fmt.Errorf("%+v: %w", c, err)
	}
	limit := 50_000
	if c.mayRefuse() {
		limit = 1000
	}
	solver, err := multistep.New[T](m, multistep.Options{MaxIter: limit})
	if err != nil {
		return 0, fmt.Errorf("%+v: %w", c, err)
	}
	x := make([]T, len(p.x))
	result, err := solver.Solve(context.Background(), x)
	misses := testkit.Convert[float64](x)
	vec.Div(misses, misses, p.columns)
	miss := vec.Distance(misses, p.x) / math.Sqrt(float64(len(x))) // the entries vary by about 1
	if c.AsPromised || c.mayRefuse() {
		miss = min(miss, 10*vec.Distance(misses, p.x)/vec.Norm2(p.x))
	}
	switch {
	case c.mayRefuse() && (errors.Is(err, multistep.ErrStalled) || errors.Is(err, multistep.ErrMaxIter)):
	case err != nil:
		return result.Iterations, fmt.Errorf("%+v in %T: %w, after %d steps and off by %.2g", c, T(0), err, result.Iterations, miss)
	case !(miss <= float64(floats.Choose[T](1e-2, 1e-4))+worstCondition*testkit.Epsilon[T]()*vec.NormInf(p.x)):
		return result.Iterations, fmt.Errorf("%+v in %T: a nil error after %d steps, but off by %.2g", c, T(0), result.Iterations, miss)
	}
	return result.Iterations, nil
}

// A splitProblem holds the conditions for a minimum in tidy units: the slope of f is
// −(s + Lᵀy), for the subgradients s of g at x and y of h at Lx.
type splitProblem struct {
	a, l           vec.Matrix[float64]
	x, s, y, slope []float64

	columns, rows []float64 // the units of x and of Lx
	objective     float64
}

func drawSplit[T vec.Float](c Split) splitProblem {
	level, wholePower := float64(floats.Choose[T](100, 1e6)), float64(floats.Choose[T](0.5, 1)) // keeps ‖L‖² within range
	rng := rand.New(rand.NewPCG(c.Seed, 15))
	n := 2 + rng.IntN(10)
	rows := 1 + rng.IntN(2*n)
	if c.F == "Linear" || c.F == "None" {
		rows = 4*n + 8 // with enough at a kink to fix x
	}
	p := splitProblem{
		a: testkit.GaussianMatrix[float64](rng, 3*n, n), l: testkit.GaussianMatrix[float64](rng, rows, n),
		x: testkit.Gaussian[float64](rng, n), s: make([]float64, n), y: testkit.Gaussian[float64](rng, rows), slope: make([]float64, n),
	}
	unit := func(kind Units) float64 {
		if exponent := 12*rng.Float64() - 6; c.Units&kind != 0 {
			return math.Pow(10, exponent)
		}
		return 1
	}
	ofX, ofImage := math.Pow(unit(WholeUnits), wholePower), math.Pow(unit(WholeUnits), wholePower)
	p.objective = unit(WholeUnits)
	for j := range n {
		if p.columns = append(p.columns, ofX*unit(ColumnUnits)); c.Units&HighLevel != 0 {
			p.x[j] += level
		}
		if c.G == "WeightedL1" || c.G == "BoxEach" && j%3 == 0 {
			p.s[j] = rng.NormFloat64()
		}
	}
	for i := range rows {
		if p.rows = append(p.rows, ofImage*unit(RowUnits)); c.H == "BoxEach" && i%2 != 0 {
			p.y[i] = 0
		}
	}
	if c.F == "None" { // the last row balances the others
		p.y[rows-1] = 3 * float64(n)
	}
	vec.MatTransVec(p.slope, p.l, p.y)
	vec.Axpy(p.slope, 1, p.s, p.slope)
	vec.Scale(p.slope, -1, p.slope)
	if c.F == "None" {
		vec.Axpy(p.l.Row(rows-1), 1/p.y[rows-1], p.slope, p.l.Row(rows-1))
	}
	return p
}

func splitMap[T vec.Float](c Split, p splitProblem) (*multistep.PrimalDual[T], error) {
	image := make([]float64, p.l.Rows)
	vec.MatVec(image, p.l, p.x)
	f, errF := splitLoss[T](c.F, p)
	g, errG := withSubgradient[T](c.G, p.x, p.s, p.columns, p.objective)
	h, errH := withSubgradient[T](c.H, image, p.y, p.rows, p.objective)
	l, errL := linop.NewDense(inUnits[T](p.l, func(i int) float64 { return p.rows[i] }, p.columns))
	if err := errors.Join(errF, errG, errH, errL); err != nil {
		return nil, err
	}
	return multistep.NewPrimalDual(f, g, h, l)
}

func inUnits[T vec.Float](a vec.Matrix[float64], row func(i int) float64, columns []float64) vec.Matrix[T] {
	scaled := linalg.NewMatrix[T](a.Rows, a.Cols)
	for i := range a.Rows {
		for j, entry := range a.Row(i) {
			scaled.Row(i)[j] = T(entry * row(i) / columns[j])
		}
	}
	return scaled
}

// splitLoss returns a loss of the given kind that has the problem's slope at its x.
func splitLoss[T vec.Float](kind string, p splitProblem) (ops.Smooth[T], error) {
	n, root := len(p.x), math.Sqrt(p.objective)
	switch kind {
	case "None":
		return nil, nil
	case "Linear":
		cost := inUnits[T](linalg.View(p.slope, 1, n), func(int) float64 { return p.objective }, p.columns).Data
		return ops.NewQuadratic(linalg.NewMatrix[T](n, n), cost)
	}
	// The residual is A·(AᵀA)⁻¹·slope.
	gram, from, b := linalg.NewMatrix[float64](n, n), make([]float64, n), make([]float64, p.a.Rows)
	vec.MatTransMul(gram, p.a, p.a)
	linalg.Cholesky(gram)
	copy(from, p.slope)
	linalg.CholeskySolve(gram, from)
	vec.Axpy(from, -1, from, p.x)
	vec.MatVec(b, p.a, from)
	vec.Scale(b, root, b)
	f, err := ops.NewLeastSquares(inUnits[T](p.a, func(int) float64 { return root }, p.columns), testkit.Convert[T](b))
	if err != nil || kind == "LeastSquares" {
		return f, err
	}
	if kind == "SmoothFunc" {
		return ops.NewSmoothFunc(n, f.Lipschitz(), f.Gradient)
	}
	return ops.NewSmoothFunc(n, 0, f.Gradient)
}

// withSubgradient returns an operator of the given kind that has the subgradient y at z.
// Every other entry lies at a kink, and every one with a y at a bound.
func withSubgradient[T vec.Float](kind string, z, y, units []float64, objective float64) (ops.Operator[T], error) {
	first, second := make([]T, len(z)), make([]T, len(z))
	for i, unit := range units {
		sign := math.Copysign(1, y[i])
		switch {
		case kind == "L2Ball":
			first[i] = T((z[i] - y[i]) * unit)
		case kind == "BoxEach":
			first[i], second[i] = T((z[i]-1)*unit), T((z[i]+1)*unit)
			if y[i] > 0 {
				second[i] = T(z[i] * unit)
			} else if y[i] < 0 {
				first[i] = T(z[i] * unit)
			}
		case i%2 == 0:
			first[i], second[i] = T(z[i]*unit), T((math.Abs(y[i])+1)*objective/unit)
		default:
			first[i], second[i] = T((z[i]-sign)*unit), T(math.Abs(y[i])*objective/unit)
		}
	}
	switch kind {
	case "None":
		return nil, nil
	case "BoxEach":
		return &ops.BoxEach[T]{Lower: first, Upper: second}, nil
	case "L2Ball":
		return ops.NewShifted[T](&ops.L2Ball[T]{Radius: T(vec.Norm2(y) * units[0])}, first)
	}
	return ops.NewShifted[T](&ops.WeightedL1[T]{Lambda: 1, Weights: second}, first)
}
