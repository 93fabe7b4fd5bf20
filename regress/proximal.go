package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// An operator is a penalty that does not separate, on coefficients z in its own units.
type operator interface {
	// prox sets dst, which may be z. If it must round z, it leaves z rounded.
	prox(dst, z []float64, step float64)
	value(z []float64) float64
	// fenchelGap returns a scale that makes pull, the loss's negative gradient, a
	// dual point θ, and h(z) + h*(θ) − θᵀz. That is +Inf if h* is unknown.
	fenchelGap(z, pull []float64) (scale, gap float64)
}

// proximalMethod minimises with any operator, by proximal gradient on all of the
// coefficients. It is its own map. The loss is quadratic, so each step is checked
// against the exact curvature along it, and no Lipschitz constant is needed.
type proximalMethod struct {
	*workspace
	operator operator
	scaled   bool      // z holds the standardised coefficients, not x
	gains    []float64 // u = gains∘z/size
	step     float64

	z, pull, scratch []float64
	stride, goal     float64 // the length of a step from z, and that which ends the round
	inner            *multistep.Solver[float64]
}

var _ multistep.Judge[float64] = (*proximalMethod)(nil)

func (p *proximalMethod) init(w *workspace) (err error) {
	cols := w.loss.cols
	p.workspace = w
	p.gains, p.z = make([]float64, cols), make([]float64, cols)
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
	// The step that suits the heaviest column alone is never too short.
	floats.Copy(p.scratch, p.gains)
	for _, j := range p.loss.dead {
		p.scratch[j] = 0
	}
	p.step = 1
	if heaviest := vec.NormInf(p.scratch); heaviest > 0 {
		p.step = 1 / heaviest / heaviest
	}
}

// scale returns zⱼ/xⱼ.
func (p *proximalMethod) scale(j int) float64 {
	if p.scaled {
		return p.loss.ratios[j] * p.loss.norms[j]
	}
	return 1
}

func (p *proximalMethod) start() float64 {
	for j, x := range p.x {
		p.z[j] = x * p.scale(j)
	}
	if !floats.Finite(p.operator.value(p.z)) {
		p.operator.prox(p.z, p.z, p.step)
	}
	return p.store()
}

// store rounds z to a representable x, and returns the objective there.
func (p *proximalMethod) store() float64 {
	for j, z := range p.z {
		p.x[j] = p.rounded(z/p.scale(j)) + 0 // turns −0 into +0
		p.z[j] = p.x[j] * p.scale(j)
	}
	p.moveTo(p.z)
	return p.loss.value + p.operator.value(p.z)/p.loss.size/p.loss.size
}

func (p *proximalMethod) moveTo(z []float64) {
	vec.Mul(p.u, p.gains, z)
	vec.Scale(p.u, 1/p.loss.size, p.u)
	p.loss.moveTo(p.u, p.supportOf(p.u))
}

func (p *proximalMethod) supportOf(u []float64) []int {
	p.support = p.support[:0]
	for j, v := range u {
		if v != 0 {
			p.support = append(p.support, j)
		}
	}
	return p.support
}

// findPull sets pull to the negative gradient in z, from the loss's correlations.
func (p *proximalMethod) findPull() {
	vec.Mul(p.pull, p.gains, p.loss.correlations)
	vec.Scale(p.pull, p.loss.size, p.pull)
}

func (p *proximalMethod) certify(float64) (certificate, bool) {
	l := &p.loss
	if !l.correlate(&p.budget) {
		return certificate{}, false
	}
	p.findPull()
	// The prox shows a subgradient, (input − output)/step. Unlike the length of
	// the step, that cannot mistake a gradient lost in rounding for a balanced one.
	input, output := p.u, p.scratch
	vec.Axpy(input, p.step, p.pull, p.z)
	p.operator.prox(output, input, p.step)
	p.stride = vec.Distance(output, p.z)
	for j, pull := range p.pull {
		output[j] = (pull - (input[j]-output[j])/p.step) / p.gains[j] / l.size
	}
	violation := vec.Norm2(output)

	scale, gap := p.operator.fenchelGap(p.z, p.pull)
	if math.IsInf(gap, 1) {
		return certificate{residual: violation, violation: violation}, true
	}
	return certificate{gap: (1-scale)*(1-scale)*l.value + gap/l.size/l.size, violation: violation}, true
}

func (p *proximalMethod) improve(shrink float64) (float64, error) {
	// Each round restarts the momentum, so rounds are long.
	p.goal = max(p.stride*max(1e-3, min(shrink, 1)/4), epsilon*vec.Norm2(p.z))
	err := solveInner(p.inner, p.z)
	return p.store(), err
}

func (p *proximalMethod) Dim() int { return len(p.z) }

func (p *proximalMethod) Apply(dst, mixed []float64) {
	if p.budget.exhausted() {
		floats.Copy(dst, mixed)
		return
	}
	p.budget.iterations++
	p.moveTo(mixed)
	p.loss.correlate(nil)
	p.findPull()
	for {
		vec.Axpy(dst, p.step, p.pull, mixed)
		p.operator.prox(dst, dst, p.step)
		change := p.u
		vec.Axpy(change, -1, mixed, dst)
		length := vec.Norm2(change)
		if !(length >= floats.SmallestNormal[float64]()) {
			break
		}
		vec.Scale(change, 1/length, change)
		vec.Mul(change, change, p.gains)
		curvature := p.loss.curvature(change, p.supportOf(change), p.scratch)
		if !(p.step*curvature > 1+1e-9) {
			break
		}
		p.step = 0.9 / curvature
	}
	p.budget.spend(pollWork)
}

func (p *proximalMethod) Judge(_ []float64, progress multistep.Progress) (done bool, err error) {
	return progress.Residual <= p.goal || p.budget.exhausted(), nil
}
