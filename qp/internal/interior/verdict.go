package interior

import (
	"errors"
	"math"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

const (
	// maxSteps is several times what the hardest problems that can be solved at all take.
	maxSteps = 200
	// From closedGap times the tolerance on, the iterate is worth measuring. If it then
	// falls short for polishInterval steps, polishing may finish the job.
	closedGap, polishInterval = 10, 5
	// An x beyond runaway times its first size may be on a ray.
	runaway = 1e3
)

// Run iterates until the model's candidate meets the tolerance. [multistep.ErrInfeasible] and
// [multistep.ErrUnbounded] leave a certificate in the model, and [multistep.ErrMaxIter] means
// that the budget ran out in any way.
//
// The step changes with the slacks, so it is no fixed map whose iterates could be mixed.
func (m *Method) Run() error {
	m.start()
	for {
		switch done, err := m.step(); {
		case done || errors.Is(err, multistep.ErrUnbounded):
			return err
		case err != nil:
			m.publish()
			return err
		}
	}
}

// step takes a proximal step from the iterate, and judges the result.
func (m *Method) step() (done bool, err error) {
	if m.steps++; m.steps > maxSteps {
		return false, multistep.ErrStalled
	}
	if !m.budget.Iterate() {
		return false, multistep.ErrMaxIter
	}
	before := m.progress
	if m.newtonStep(); m.budget.Err() != nil {
		return false, multistep.ErrMaxIter
	}
	gap := m.sides.complementarity()
	if !(m.primal+m.dual+gap <= math.MaxFloat64) {
		return false, multistep.ErrStalled
	}
	closed := gap <= closedGap*m.p.Tol*(m.objectiveTerms+m.primalSize*m.dualSize)
	if closed {
		m.closedSteps++
		m.Scale.Lenient = m.closedSteps > 1 && (m.primal > before.primal/2 || m.dual > before.dual/2)
	}
	if (closed || m.weight == 0) && m.solved() {
		return true, nil
	}
	// Where there is no solution a residual stops falling, and the iterate runs along a certificate.
	m.Scale.Lenient = false
	if m.primal > before.primal/2 && (m.infeasible(m.dDuals) || m.infeasible(m.duals)) {
		return false, multistep.ErrInfeasible
	}
	size := vec.NormInf(m.x)
	if m.dual > before.dual/2 && m.weight != 0 && size > max(runaway*m.primalSize, 2*m.lastRay) {
		if m.lastRay = size; m.aside(m.findRay) {
			return false, multistep.ErrUnbounded
		}
	}
	return false, nil
}

// solved reports whether the iterate, or its polished form, has become the model's solution.
func (m *Method) solved() bool {
	m.publish()
	if m.weight == 0 {
		return m.p.Feasible(&m.Scale)
	}
	optimal := m.p.Optimal(&m.Scale)
	if (optimal || m.closedSteps%polishInterval == 0) && m.aside(m.polishIterate) {
		return true
	}
	if optimal {
		m.publish()
	}
	return optimal
}

// aside runs an attempt that overwrites x and the multipliers, and restores them if it fails.
func (m *Method) aside(attempt func() bool) bool {
	x, duals := m.sides.dSlack[:len(m.x)], m.sides.dDual[:len(m.duals)]
	copy(x, m.x)
	copy(duals, m.duals)
	if attempt() {
		return true
	}
	copy(m.x, x)
	copy(m.duals, duals)
	m.update()
	return false
}

func (m *Method) infeasible(duals []float64) bool {
	n := m.p.N
	vec.Mul(m.raw[:n], m.x, m.Scale.Variables)
	vec.Mul(m.raw[n:], duals[n:], m.Scale.Constraints[n:])
	return m.p.Infeasible(m.raw[n:], m.raw[:n], &m.Scale)
}
