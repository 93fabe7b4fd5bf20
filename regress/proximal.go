package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// An operator is a penalty that does not separate, on coefficients z in its own
// units. The pull is the negative gradient of the loss in those units.
type operator interface {
	// prox sets dst, which may be z. If it must round z, it leaves z rounded.
	prox(dst, z []float64, step float64)
	value(z []float64) float64
	// least returns a lower bound on the value.
	least() float64
	// fenchelGap returns a scale that makes the pull a dual point θ, and
	// h(z) + h*(θ) − θᵀz. That is +Inf if h* is unknown.
	fenchelGap(z, pull []float64) (scale, gap float64)
	// focus appends the columns that a round should change, outside which z is 0.
	// It returns the operator on those alone, and whether it left out a violator.
	focus(columns []int, z, pull []float64) (chosen []int, part operator, partial bool)
}

// proximalMethod minimises with any operator, by proximal gradient, and is its
// own map. The loss is quadratic, so each step is checked against the exact
// curvature along it, and no Lipschitz constant is needed.
type proximalMethod struct {
	*workspace
	operator operator
	scaled   bool      // z holds the standardised coefficients, not x
	gains    []float64 // u = gains∘z/size
	step     float64

	z, pull, scratch []float64

	// These belong to a round.
	columns      []int
	part         operator
	point        []float64
	shrink, goal float64 // the imbalance that ends it: as a share of the first, and outright
	noise        float64 // the length of step that rounding alone could cause
	inner        *multistep.Solver[float64]
}

var _ multistep.Judge[float64] = (*proximalMethod)(nil)

// finalShrink is lateShrink for a method whose momentum restarts with each round.
const finalShrink = 1e-3

func (p *proximalMethod) init(w *workspace) (err error) {
	cols := w.loss.cols
	p.workspace, p.columns = w, make([]int, cols)
	p.gains, p.z, p.point = make([]float64, cols), make([]float64, cols), make([]float64, cols)
	p.pull, p.scratch = make([]float64, cols), make([]float64, cols)
	p.inner, err = newInner(p, multistep.Momentum())
	return err
}

// use prepares for a solve with the given operator.
func (p *proximalMethod) use(op operator, scaled bool) {
	p.operator, p.scaled = op, scaled
	for j := range p.gains {
		p.gains[j] = p.loss.norms[j] / p.scale(j)
	}
	p.columns = appendRange(p.columns[:0], 0, len(p.gains))
	p.resetStep()
}

// resetStep chooses the step that suits the heaviest column of the round alone,
// which is never too short.
func (p *proximalMethod) resetStep() {
	floats.Copy(p.scratch, p.gains)
	for _, j := range p.loss.dead {
		p.scratch[j] = 0
	}
	var heaviest float64
	for _, j := range p.columns {
		heaviest = max(heaviest, p.scratch[j])
	}
	if p.step = 1; heaviest > 0 {
		p.step = 1 / heaviest / heaviest
	}
}

// scale returns zⱼ/xⱼ.
func (p *proximalMethod) scale(j int) float64 {
	if p.scaled {
		return p.loss.scale(j)
	}
	return 1
}

func (p *proximalMethod) start() float64 {
	if floats.Copy(p.z, p.x); p.scaled {
		for j, x := range p.x {
			p.z[j] = x * p.scale(j)
		}
	}
	if !floats.Finite(p.operator.value(p.z)) {
		p.operator.prox(p.z, p.z, p.step)
	}
	return p.store()
}

// store rounds z to a representable x, and returns the objective there.
func (p *proximalMethod) store() float64 {
	p.support = p.support[:0]
	floats.Clear(p.x)
	floats.Clear(p.u)
	for j, z := range p.z {
		if z == 0 {
			continue
		}
		p.x[j] = p.rounded(z/p.scale(j)) + 0 // turns −0 into +0
		p.z[j] = p.x[j] * p.scale(j)
		p.setU(j, p.x[j]*p.loss.inward(j))
	}
	p.loss.moveTo(p.u, p.support, &p.loss.unlimited)
	return p.loss.value + p.operator.value(p.z)/p.loss.size/p.loss.size
}

func (p *proximalMethod) setU(j int, u float64) {
	if p.u[j] = u; u != 0 {
		p.support = append(p.support, j)
	}
}

// spread sets u to a multiple of the round's coefficients z, normalised.
func (p *proximalMethod) spread(z []float64, factor float64) {
	p.support = p.support[:0]
	for i, j := range p.columns {
		p.setU(j, factor*z[i]*p.gains[j])
	}
}

func (p *proximalMethod) floor() float64 { return p.operator.least() / p.loss.size / p.loss.size }

func (p *proximalMethod) certify(float64) (certificate, bool) {
	l := &p.loss
	if !l.correlate(&p.budget) {
		return certificate{}, false
	}
	vec.Mul(p.pull, p.gains, l.correlations)
	vec.Scale(p.pull, l.size, p.pull)
	// The prox shows a subgradient, (input − output)/step. Unlike the length of
	// the step, that cannot mistake a gradient lost in rounding for a balanced one.
	input, output := p.point, p.scratch
	vec.Axpy(input, p.step, p.pull, p.z)
	if p.operator.prox(output, input, p.step); !p.budget.spend(termWork * min(len(input), pollWork)) {
		return certificate{}, false
	}
	for j, pull := range p.pull {
		output[j] = (pull - (input[j]-output[j])/p.step) / p.gains[j] / l.size
	}
	violation := vec.Norm2(output)

	scale, gap := p.operator.fenchelGap(p.z, p.pull)
	p.budget.spend(termWork * min(len(input), pollWork))
	if math.IsInf(gap, 1) {
		return certificate{residual: violation, violation: violation}, true
	}
	return certificate{gap: (1-scale)*(1-scale)*l.value + gap/l.size/l.size, violation: violation}, true
}

func (p *proximalMethod) improve(shrink float64) (float64, error) {
	var partial bool
	p.columns, p.part, partial = p.operator.focus(p.columns[:0], p.z, p.pull)
	if p.shrink = max(finalShrink, min(shrink, 1)/4); partial {
		p.shrink = max(p.shrink, earlyShrink)
	}
	if p.part != p.operator {
		p.resetStep()
	}
	point := p.point[:len(p.columns)]
	p.gather(point)
	p.noise = epsilon * vec.Norm2(point)
	err := solveInner(p.inner, point)
	p.scatter(point)
	return p.store(), err
}

// gather copies the round's coefficients out of z, and scatter copies them back.
func (p *proximalMethod) gather(point []float64) {
	for i, j := range p.columns {
		point[i] = p.z[j]
	}
}

func (p *proximalMethod) scatter(point []float64) {
	for i, j := range p.columns {
		p.z[j] = point[i]
	}
}

func (p *proximalMethod) Dim() int { return len(p.columns) }

// Apply keeps the latest iterate in z, to fall back on when time runs out within a
// step. The mix would not do, as it need not be feasible.
func (p *proximalMethod) Apply(dst, mixed []float64) {
	if p.budget.iterate() && p.descend(dst, mixed) {
		p.scatter(dst)
	} else {
		p.gather(dst)
	}
	p.budget.poll() // the cost of an operator is unknown
}

// descend takes one step, and reports whether the budget let it finish.
func (p *proximalMethod) descend(dst, mixed []float64) bool {
	l, pull, change := &p.loss, p.pull[:len(dst)], p.scratch[:len(dst)]
	p.spread(mixed, 1/l.size)
	if !l.correlateSome(p.u, p.support, p.columns, &p.budget) {
		return false
	}
	for i, j := range p.columns {
		pull[i] = l.correlations[j] * p.gains[j] * l.size
	}
	for {
		vec.Axpy(dst, p.step, pull, mixed)
		p.part.prox(dst, dst, p.step)
		vec.Axpy(change, -1, mixed, dst)
		length := vec.Norm2(change)
		if !(length >= floats.SmallestNormal[float64]()) {
			return true
		}
		p.spread(change, 1/length)
		curvature, finished := l.curvature(p.u, p.support, &p.budget)
		if !finished || !(p.step*curvature > 1+1e-9) {
			return finished
		}
		p.step = 0.9 / curvature
	}
}

func (p *proximalMethod) Judge(_ []float64, progress multistep.Progress) (done bool, err error) {
	imbalance := progress.Residual / p.step
	if progress.Iterations == 1 {
		p.goal = p.shrink * imbalance
	}
	return imbalance <= p.goal || progress.Residual <= p.noise || p.budget.exhausted(), nil
}
