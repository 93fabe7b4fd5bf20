package interior

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

const (
	// The proximal weights, relative to the sizes of x and of the gradient. The first lets a
	// step go anywhere, and still leaves the factorisation some digits. They grow quickly
	// when it has too few, and shrink slowly afterwards.
	firstRegularisation, mostRegularisation = 1e-9, 1e-6
	growth, decay                           = 10, 2
	// boundaryShare is how far a step may go towards making a slack or a multiplier 0.
	boundaryShare = 0.995
	// startingEquality is how much more an equality weighs than a bound, for the first iterate.
	startingEquality = 1e4
	// leastGap keeps the slacks from underflow, and leastError is the best that refinement gives.
	leastGap, leastError = 1e-30, 1e-13
)

// proximalWeights returns those on x and on the multipliers.
func (m *Method) proximalWeights(regularisation float64) (primal, dual float64) {
	ratio := m.dualSize / m.primalSize
	return regularisation * ratio, regularisation / ratio
}

// start finds a first iterate. Its x minimises the objective plus the squared distance of
// each constraint from its allowed value nearest 0, so that far bounds have no say. Its
// slacks and multipliers all have one product.
func (m *Method) start() {
	p, s := m.p, &m.sides
	m.progress = progress{primalSize: 1, dualSize: 1, regularisation: firstRegularisation}
	clear(m.x)
	clear(m.duals)
	m.evaluate()
	linear := vec.NormInf(m.gradient)
	for i := range m.stiffness {
		m.stiffness[i] = 1
		if p.Lower[i] == p.Upper[i] {
			m.stiffness[i] = startingEquality
		}
		m.offset[i] = -m.stiffness[i] * min(max(0, m.bound(i, -1)), m.bound(i, 1))
	}
	if m.system.factor(m.regularisation); m.budget.Err() != nil {
		return
	}
	m.system.solve(0)
	copy(m.x, m.dValues)
	m.evaluate()

	rms := func(v []float64) float64 { return vec.Norm2(v) / math.Sqrt(float64(len(v))) }
	slack, dual := rms(m.x), max(rms(m.gradient), linear/math.Sqrt(float64(p.N)))
	for k, i := range s.constraint {
		slack = max(slack, s.sign[k]*(m.values[i]-s.bound[k]))
	}
	if slack == 0 {
		slack = 1
	}
	if dual == 0 {
		dual = slack
	}
	m.primalSize, m.dualSize = slack, dual
	for k, i := range s.constraint {
		s.slack[k] = max(slack, s.sign[k]*(s.bound[k]-m.values[i]))
		s.dual[k] = dual * slack / s.slack[k]
	}
	m.update()
}

// update follows a change of x or of the multipliers.
func (m *Method) update() {
	s := &m.sides
	for _, i := range s.constraint {
		m.duals[i] = 0
	}
	for k, i := range s.constraint {
		m.duals[i] += s.sign[k] * s.dual[k]
	}
	m.evaluate()
	for k, i := range s.constraint {
		s.excess[k] = s.sign[k]*(m.values[i]-s.bound[k]) + s.slack[k]
	}
	m.primal, m.dual = 0, vec.NormInf(m.gradient)
	for k, excess := range s.excess[:len(s.constraint)] {
		if excess-s.slack[k] > m.primal {
			m.primal = excess - s.slack[k]
		}
	}
	for _, i := range m.equalities {
		m.primal = max(m.primal, math.Abs(m.values[i]-m.bound(int(i), 1)))
	}
}

// complementarity returns Σ slack·multiplier.
func (s *sides) complementarity() float64 {
	return vec.Dot(s.slack[:len(s.constraint)], s.dual[:len(s.constraint)])
}

// newtonStep takes one step, unless the budget runs out. If the factors have too few digits
// for it, it raises the proximal weights and tries again.
func (m *Method) newtonStep() {
	s := &m.sides
	count := len(s.constraint)
	length, accurate := m.predictAndCorrect()
	for !accurate && m.regularisation < mostRegularisation && m.budget.Err() == nil {
		m.regularisation *= growth
		length, accurate = m.predictAndCorrect()
	}
	if m.budget.Err() != nil {
		return
	}
	m.regularisation = max(m.regularisation/decay, firstRegularisation)
	vec.Axpy(m.x, length, m.dValues[:len(m.x)], m.x)
	vec.Axpy(s.slack[:count], length, s.dSlack[:count], s.slack[:count])
	vec.Axpy(s.dual[:count], length, s.dDual[:count], s.dual[:count])
	for _, i := range m.equalities {
		m.duals[i] += length * m.dDuals[i]
	}
	m.update()
}

// predictAndCorrect finds Mehrotra's direction, and how far to go along it.
func (m *Method) predictAndCorrect() (length float64, accurate bool) {
	s := &m.sides
	count := len(s.constraint)
	proximal, softness := m.proximalWeights(m.regularisation)
	clear(m.stiffness)
	for k, i := range s.constraint {
		s.stiffness[k] = s.dual[k] / (s.slack[k] + softness*s.dual[k])
		m.stiffness[i] += s.stiffness[k]
	}
	for _, i := range m.equalities {
		m.stiffness[i] = 1 / softness
	}
	if m.system.factor(proximal); m.budget.Err() != nil {
		return 0, false
	}

	dSlack, dDual := s.dSlack[:count], s.dDual[:count]
	slack, dual, now := s.slack[:count], s.dual[:count], s.complementarity()
	if count > 0 {
		copy(dSlack, slack)
		length, _ = m.direction(softness, 0)
		length = min(1, length)
		share := min(1, max(0, 1-length+length*length*vec.Dot(dSlack, dDual)/now))
		target := max(share*share*share*now, min(now, leastGap*m.primalSize*m.dualSize)) / float64(count)
		for k := range dSlack {
			dSlack[k] = slack[k] + (dSlack[k]*dDual[k]-target)/dual[k]
		}
	}
	// An error does no harm while it is less than what the step is to remove.
	allowed := max(m.primal/m.primalSize, m.dual/m.dualSize, now/float64(max(1, count))/(m.primalSize*m.dualSize), leastError)
	length, accurate = m.direction(softness, allowed)
	return min(1, boundaryShare*length), accurate
}

// direction solves the Newton system. On entry dSlack holds how far each slack should
// fall if its multiplier stayed as it is. It returns the longest steps that keep the
// slacks and the multipliers positive.
func (m *Method) direction(softness, allowed float64) (length float64, accurate bool) {
	s := &m.sides
	count := len(s.constraint)
	sign, stiffness, excess := s.sign[:count], s.stiffness[:count], s.excess[:count]
	slack, multiplier, dSlack, dDual := s.slack[:count], s.dual[:count], s.dSlack[:count], s.dDual[:count]
	clear(m.offset)
	for k, i := range s.constraint {
		m.offset[i] += sign[k] * stiffness[k] * (excess[k] - dSlack[k])
	}
	for _, i := range m.equalities {
		m.offset[i] = (m.values[i] - m.bound(int(i), 1)) / softness
	}
	length, accurate = 1/boundaryShare, m.system.solve(allowed)
	for k, i := range s.constraint {
		change := sign[k]*m.dValues[i] + excess[k]
		dDual[k] = stiffness[k] * (change - dSlack[k])
		dSlack[k] = -dSlack[k] - slack[k]/multiplier[k]*dDual[k]
		if slack[k]+length*dSlack[k] < 0 {
			length = -slack[k] / dSlack[k]
		}
		if multiplier[k]+length*dDual[k] < 0 {
			length = -multiplier[k] / dDual[k]
		}
	}
	return length, accurate
}
