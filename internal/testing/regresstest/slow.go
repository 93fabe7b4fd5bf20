package regresstest

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/ops"
)

// A Term is a penalty or a constraint as the slow solver takes it.
type Term struct {
	Op    ops.Operator[float64]
	IsSet bool // it acts on x even under Standardize
}

func (d *Data) scalesOf(term Term) []float64 {
	if term.IsSet {
		return slices.Repeat([]float64{1}, d.Cols())
	}
	return d.Scales()
}

// Objective returns the loss plus the penalty. It takes x to satisfy a constraint,
// which only the type under test can decide.
func (d *Data) Objective(x []float64, intercept float64, term Term) float64 {
	if term.IsSet {
		return d.LossAt(x, intercept)
	}
	scaled := d.Scales()
	for j, v := range x {
		scaled[j] *= v
	}
	return d.LossAt(x, intercept) + term.Op.Value(scaled)
}

// Minimise is a slow, obvious solver for a convex term and columns of like sizes:
// accelerated proximal gradient with backtracking and restarts. It panics if that
// does not settle, so that no test leans on a poor answer.
func (d *Data) Minimise(term Term) (x []float64, intercept float64) {
	n, scales := d.Cols(), d.scalesOf(term)
	gradient, constant := d.scaledGradient(scales)
	vector := func() []float64 { return make([]float64, n+1) }
	u, ahead, next, slope, nextSlope := vector(), vector(), vector(), vector(), vector()
	if d.Intercept { // offsets with a level would overflow at an intercept of 0
		ahead[n] = d.BestIntercept(u[:n]) / constant
		u[n] = ahead[n]
	}
	step, age, first := 1.0, 0.0, 0.0
	for range 2_000_000 {
		gradient(slope, ahead)
		var length float64
		for step *= 1.1; ; step /= 2 {
			for j := range next {
				next[j] = ahead[j] - step*slope[j]
			}
			term.Op.Prox(next[:n], next[:n], step)
			gradient(nextSlope, next)
			var bend float64
			length = 0
			for j := range next {
				bend += (nextSlope[j] - slope[j]) * (next[j] - ahead[j])
				length += (next[j] - ahead[j]) * (next[j] - ahead[j])
			}
			if step*bend <= length {
				break
			}
			if step == 0 {
				panic("regresstest: the slow solver overflowed")
			}
		}
		if first = max(first, norm(slope)); math.Sqrt(length) <= 1e-11*first*step {
			for j := range n {
				next[j] /= scales[j]
			}
			return next[:n], d.BestIntercept(next[:n])
		}
		var uphill float64
		for j := range next {
			uphill += (ahead[j] - next[j]) * (next[j] - u[j])
		}
		if age++; uphill > 0 {
			age = 0
		}
		for j := range next {
			ahead[j], u[j] = next[j]+age/(age+3)*(next[j]-u[j]), next[j]
		}
	}
	panic("regresstest: the slow solver did not settle")
}

// scaledGradient returns the gradient of the loss in the scaled coefficients, and
// in one more for the intercept, whose column holds the constant that makes it as long
// as the longest.
func (d *Data) scaledGradient(scales []float64) (gradient func(dst, u []float64), constant float64) {
	n, centres, longest := d.Cols(), d.centres(), 0.0
	for j := 0; d.Intercept && j < n; j++ {
		_, spread := d.moments(j)
		longest = max(longest, spread/scales[j])
	}
	constant = longest / math.Sqrt(d.totalWeight())
	a := make([][]float64, len(d.A))
	for i, row := range d.A {
		for j, v := range row {
			a[i] = append(a[i], (v-centres[j])/scales[j])
		}
		a[i] = append(a[i], constant)
	}
	return func(dst, u []float64) {
		clear(dst)
		for i, row := range a {
			if d.weight(i) == 0 {
				continue
			}
			slope := d.weight(i) * d.Loss.Slope(dot(row, u)+d.offset(i), d.B[i])
			for j, v := range row {
				dst[j] += slope * v
			}
		}
	}, constant
}

// Gain returns about how much one short proximal gradient step from x would lower
// the objective. It is 0 exactly at stationary points.
func (d *Data) Gain(x []float64, intercept float64, term Term) float64 {
	scales, centres := d.scalesOf(term), d.centres()
	var trace float64 // of the Hessian, which bounds its eigenvalues
	for i, row := range d.A {
		curvature := d.weight(i) * d.Loss.curvature(d.predictor(i, x, intercept, 0))
		for j, v := range row {
			trace += curvature * (v - centres[j]) * (v - centres[j]) / (scales[j] * scales[j])
		}
	}
	moved := d.Gradient(x, intercept)
	for j, slope := range moved {
		moved[j] = x[j]*scales[j] - slope/scales[j]/trace
	}
	term.Op.Prox(moved, moved, 1/trace)
	for j := range moved {
		moved[j] -= x[j] * scales[j]
	}
	return trace * dot(moved, moved) / 2
}

func dot(x, y []float64) (total float64) {
	for i, v := range x {
		total += v * y[i]
	}
	return total
}

func norm(x []float64) float64 { return math.Sqrt(dot(x, x)) }
