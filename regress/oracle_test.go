package regress_test

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
)

// An oracle judges an answer from the user's own data, in float64 and plain loops.
type oracle struct {
	columns       [][]float64 // weighted, and centred if there is an intercept
	b             []float64   // likewise
	means, scales []float64
	mean          float64
	epsilon       float64
}

func (in instance[T]) oracle() *oracle {
	weights := in.opt.Weights
	if weights == nil {
		weights = slices.Repeat([]float64{1}, in.a.Rows)
	}
	total, raw := dot(weights, slices.Repeat([]float64{1}, len(weights))), make([]float64, len(weights))
	prepare := func(raw []float64, centre bool) (prepared []float64, mean float64) {
		if centre {
			mean = dot(weights, raw) / total
		}
		prepared = make([]float64, len(raw))
		for i, v := range raw {
			prepared[i] = math.Sqrt(weights[i]) * (v - mean)
		}
		return prepared, mean
	}
	o := &oracle{epsilon: testkit.Epsilon[T]()}
	o.b, o.mean = prepare(testkit.Convert[float64](in.b), in.opt.Intercept)
	for j := range in.a.Cols {
		for i := range raw {
			raw[i] = float64(in.a.Data[i*in.a.Stride+j])
		}
		column, mean := prepare(raw, in.opt.Intercept)
		scale := 1.0
		if in.opt.Standardize {
			centred, _ := prepare(raw, true)
			scale = cmp.Or(norm(centred), 1)
		}
		o.columns, o.means, o.scales = append(o.columns, column), append(o.means, mean), append(o.scales, scale)
	}
	return o
}

func dot(x, y []float64) (total float64) {
	for i, v := range x {
		total += v * y[i]
	}
	return total
}

func norm(x []float64) float64 { return math.Sqrt(dot(x, x)) }

// reference is what the tolerance is relative to.
func (o *oracle) reference() float64 { return dot(o.b, o.b) / 2 }

func (o *oracle) residual(x []float64) []float64 {
	r := slices.Clone(o.b)
	for j, column := range o.columns {
		for i, v := range column {
			r[i] -= v * x[j]
		}
	}
	return r
}

// largestCorrelation returns ‖Aᵀr‖∞ in the penalty's units.
func (o *oracle) largestCorrelation(r []float64) (largest float64) {
	for j, column := range o.columns {
		largest = max(largest, math.Abs(dot(column, r))/o.scales[j])
	}
	return largest
}

func (o *oracle) lambdaMax() float64 { return o.largestCorrelation(o.b) }

// units returns the factors from x to the coefficients that p acts on, and those.
func (o *oracle) units(x []float64, p penalty[float64]) (scales, z []float64) {
	scales = o.scales
	if p.isSet {
		scales = slices.Repeat([]float64{1}, len(x))
	}
	for j, v := range x {
		z = append(z, v*scales[j])
	}
	return scales, z
}

func (o *oracle) objective(x []float64, p penalty[float64]) float64 {
	r := o.residual(x)
	if p.isSet {
		return dot(r, r) / 2
	}
	_, z := o.units(x, p)
	return dot(r, r)/2 + p.op.Value(z)
}

// imbalance returns how far a short proximal gradient step moves x, as a share of
// the furthest that one could move it from 0. It is 0 exactly at stationary points.
func (o *oracle) imbalance(x []float64, p penalty[float64]) float64 {
	scales, z := o.units(x, p)
	var heaviest float64
	for j, column := range o.columns {
		heaviest = max(heaviest, norm(column)/scales[j])
	}
	r, step, moved := o.residual(x), 0.5/heaviest/heaviest, slices.Clone(z)
	for j, column := range o.columns {
		moved[j] += step * dot(column, r) / scales[j]
	}
	p.op.Prox(moved, moved, step)
	for j := range moved {
		moved[j] -= z[j]
	}
	return norm(moved) / (step * heaviest * norm(o.b))
}

// lassoGap returns the textbook duality gap.
func (o *oracle) lassoGap(x []float64, p penalty[float64]) float64 {
	r := o.residual(x)
	scale := min(1, p.op.(*ops.L1[float64]).Lambda/o.largestCorrelation(r))
	return o.objective(x, p) - scale*dot(r, o.b) + scale*scale*dot(r, r)/2
}

// checkReport fails unless x is feasible and the result is true of it.
func (in instance[T]) checkReport(t *testing.T, x []T, result regress.Result, op ops.Operator[T], twin penalty[float64]) {
	t.Helper()
	o, wide := in.oracle(), testkit.Convert[float64](x)
	if twin.isSet && op.Value(x) != 0 {
		t.Errorf("x = %v is outside the set", x)
	}
	objective, accuracy := o.objective(wide, twin), 1e-10
	if twin.inT {
		accuracy += 8 * o.epsilon
	}
	near(t, "Objective", result.Objective, objective, accuracy*objective+1e-14*math.Sqrt(objective*o.reference())+1e-28*o.reference())
	near(t, "Intercept", result.Intercept, o.mean-dot(o.means, wide), 1e-13*(1+math.Abs(o.mean)+norm(o.means)*norm(wide)))
	if !(result.Gap >= result.Stationarity && result.Stationarity >= 0) {
		t.Errorf("Gap is %v and Stationarity %v", result.Gap, result.Stationarity)
	}
}

// checkAnswer is checkReport for an x that must also meet the tight tolerance.
func (in instance[T]) checkAnswer(t *testing.T, x []T, result regress.Result, op ops.Operator[T], twin penalty[float64]) {
	t.Helper()
	in.checkReport(t, x, result, op, twin)
	o, wide, tol := in.oracle(), testkit.Convert[float64](x), tight[T]().Tol
	if result.Gap > tol*o.reference() {
		t.Errorf("Gap is %v, over the tolerance of %v", result.Gap, tol*o.reference())
	}
	if !twin.noGap && result.Stationarity != 0 {
		t.Errorf("Stationarity is %v, want a pure duality gap", result.Stationarity)
	}
	// A step of the length that imbalance takes gains at least imbalance²·‖b‖²/8,
	// and a residual bounds the imbalance itself.
	allowed := 2 * math.Sqrt(tol)
	if result.Stationarity == result.Gap && result.Gap > 0 {
		allowed = 4 * tol
	}
	if imbalance := o.imbalance(wide, twin); !(imbalance <= allowed) {
		t.Errorf("the optimality conditions are off by %g, want at most %g", imbalance, allowed)
	}
	if twin.name == "L1" && result.Stationarity == 0 {
		near(t, "Gap", result.Gap, o.lassoGap(wide, twin), 1e-13*o.reference())
	}
}
