package regresstest

import (
	"math"
	"slices"
)

// A frame gives the natural sizes in the coordinates that an operator acts on.
//
// An answer is drawn as the minimiser of Σ stiffness(j)·(x[j] − target(j))²/2 + h(x).
// The gradient of that sum is then a subgradient of h, and both it and x suit the
// size of each column, however those differ.
type frame struct {
	scaled      bool      // the coordinates are those of Standardize
	units       []float64 // the size of each column's entries
	targets     []float64 // in natural sizes: a few beyond ±1, and the rest in (−1, 0)
	pivot       float64   // the unit of the columns for which the penalty is moderate
	size, slope float64   // a coefficient and a gradient for a column of unit 1
}

func (f frame) part(from, to int) frame {
	f.units, f.targets = f.units[from:to], f.targets[from:to]
	return f
}

func (f frame) target(j int) float64    { return f.targets[j] * f.size / f.units[j] }
func (f frame) stiffness(j int) float64 { return f.slope * f.units[j] * f.units[j] / f.size }

// These are a moderate λ of the lasso, λ of ridge, and bound.
func (f frame) lambda() float64 { return f.slope * f.pivot }
func (f frame) ridge() float64  { return f.slope * f.pivot * f.pivot / f.size }
func (f frame) bound() float64  { return f.size / f.pivot }

// An answer is a point, a subgradient there, and what is needed to judge another
// point. All are in the operator's coordinates.
type answer struct {
	point, subgradient []float64
	scaled             []bool                  // each entry's coordinate is that of Standardize
	value              func([]float64) float64 // of the penalty, at a feasible point

	// derivative is set for a nonconvex penalty, whose answer is not known. It gives
	// that of entry j's term at the magnitude a.
	derivative func(j int, a float64) float64
}

// at completes the answer whose point is x.
func (f frame) at(x []float64, value func([]float64) float64) answer {
	a := answer{point: x, value: value, scaled: slices.Repeat([]bool{f.scaled}, len(x))}
	for j, v := range x {
		a.subgradient = append(a.subgradient, f.stiffness(j)*(f.target(j)-v))
	}
	return a
}

func noCost([]float64) float64 { return 0 }

// An entry is the term l1·|x| + l2·x²/2 on lower ≤ x ≤ upper.
type entry struct{ l1, l2, lower, upper float64 }

var inf = math.Inf(1)

func unbounded(l1, l2 float64) entry { return entry{l1, l2, -inf, inf} }

func (f frame) minimiser(j int, e entry) float64 {
	force := f.stiffness(j) * f.target(j)
	x := math.Copysign(max(math.Abs(force)-e.l1, 0), force) / (f.stiffness(j) + e.l2)
	return min(max(x, e.lower), e.upper)
}

func (f frame) separable(term func(j int) entry) answer {
	x := make([]float64, len(f.units))
	for j := range x {
		x[j] = f.minimiser(j, term(j))
	}
	return f.at(x, func(x []float64) (total float64) {
		for j, v := range x {
			if e := term(j); v != 0 {
				total += e.l1*math.Abs(v) + e.l2*v*v/2
			}
		}
		return total
	})
}

func (f frame) uniform(e entry) answer { return f.separable(func(int) entry { return e }) }

func (f frame) huber(lambda, delta float64) answer {
	x := make([]float64, len(f.units))
	for j := range x {
		if x[j] = f.minimiser(j, unbounded(0, lambda)); math.Abs(x[j]) > delta {
			x[j] = f.minimiser(j, unbounded(lambda*delta, 0))
		}
	}
	return f.at(x, func(x []float64) (total float64) {
		for _, v := range x {
			total += lambda * Loss{Huber, delta}.Value(v, 0)
		}
		return total
	})
}

// group is the answer for l1·‖x‖₁ + lambda·‖x‖₂, which is that of the elastic net
// whose ridge is lambda/‖x‖₂.
func (f frame) group(l1, lambda float64) answer {
	ridge := 0.0
	if lambda > 0 {
		ridge = math.Exp(root(-200, 200, func(logRidge float64) float64 {
			var squares float64
			ridge := math.Exp(logRidge)
			for j := range f.units {
				force := ridge * f.minimiser(j, unbounded(l1, ridge))
				squares += force * force
			}
			return squares - lambda*lambda
		}))
	}
	if ridge > math.Exp(199) {
		ridge = inf
	}
	return f.at(f.uniform(unbounded(l1, ridge)).point, func(x []float64) float64 { return l1*norm1(x) + lambda*norm(x) })
}

func (f frame) groups(l1, lambda float64, sizes []int, weights []float64) answer {
	var parts []answer
	from := 0
	for g, size := range sizes {
		parts = append(parts, f.part(from, from+size).group(l1, lambda*weights[g]))
		from += size
	}
	return join(parts...)
}

// join returns the answer for a sum of terms on consecutive entries.
func join(parts ...answer) (whole answer) {
	for _, p := range parts {
		whole.point = append(whole.point, p.point...)
		whole.subgradient = append(whole.subgradient, p.subgradient...)
		whole.scaled = append(whole.scaled, p.scaled...)
	}
	whole.value = func(x []float64) (total float64) {
		for _, p := range parts {
			total += p.value(x[:len(p.point)])
			x = x[len(p.point):]
		}
		return total
	}
	return whole
}

// steps is the answer for total variation: runs of four equal entries, and a dual
// for each difference that is ±lambda at the jumps and smaller elsewhere.
func (f frame) steps(lambda float64) answer {
	x := make([]float64, len(f.units))
	for j := range x {
		first := j / 4 * 4
		x[j] = f.targets[first] * f.size / slices.Max(f.units[first:min(first+4, len(x))])
	}
	a := f.at(x, func(x []float64) (total float64) {
		for j := range x[1:] {
			total += lambda * math.Abs(x[j+1]-x[j])
		}
		return total
	})
	clear(a.subgradient)
	for j := range x[1:] {
		dual := lambda * f.targets[j] / 3
		if x[j+1] != x[j] {
			dual = math.Copysign(lambda, x[j+1]-x[j])
		}
		a.subgradient[j+1] += dual
		a.subgradient[j] -= dual
	}
	return a
}

// plane is the answer for linear constraints that hold with equality at the target,
// the first of which has the given normal and carries the whole force.
func (f frame) plane(normal []float64) answer {
	x := make([]float64, len(f.units))
	for j := range x {
		x[j] = f.target(j)
	}
	a := f.at(x, noCost)
	for j, v := range normal {
		a.subgradient[j] = f.slope * v
	}
	return a
}

// concave has the data of a lasso, and a penalty Σ factor(j)·p(|x[j]|).
func (f frame) concave(factor func(j int) float64, p func(a float64) (value, derivative float64)) answer {
	a := f.uniform(unbounded(f.lambda(), 0))
	a.value = func(x []float64) (total float64) {
		for j, v := range x {
			value, _ := p(math.Abs(v))
			total += factor(j) * value
		}
		return total
	}
	a.derivative = func(j int, magnitude float64) float64 {
		_, derivative := p(magnitude)
		return factor(j) * derivative
	}
	return a
}

func norm1(x []float64) (total float64) {
	for _, v := range x {
		total += math.Abs(v)
	}
	return total
}
