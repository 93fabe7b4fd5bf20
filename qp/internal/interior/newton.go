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
	// A step goes this far towards making a slack or a multiplier 0: further as the error falls.
	leastShare, mostShare = 0.995, 0.99999
	// Rounding to float32 can leave a degenerate problem just infeasible or just unbounded. Up
	// to maxRestraints times, weights of restraint epsilons keep that from driving the iterate away.
	maxRestraints, restraint = 8, 100
	// nearGap is a share of the objective.
	nearGap = 1e-4
	// After a step that widened the gap, the next aims to keep this share of it, and goes only
	// so far towards the boundary.
	recentringTarget, recentringShare = 0.3, 0.9
	// From trustedLength on, the predictor is corrected in full.
	trustedLength = 1.0 / 3
	// The size of x is at least roomShare of the distance to a typical bound, and the first
	// slacks startingSlack of that size. These gave the fewest steps on the Maros–Mészáros set.
	roomShare, startingSlack = 0.1, 0.3
	// A bound beyond mostRoom times the size of x is taken to stand for no bound.
	mostRoom = 1e9
	// startingEquality is how much more an equality weighs than a bound, for the first iterate.
	startingEquality = 1e4
	// leastGap keeps the slacks from underflow, and leastError is the best that refinement gives.
	leastGap, leastError = 1e-30, 1e-13
)

// proximalWeights returns those on x and on the multipliers.
func (m *Method) proximalWeights(regularisation float64) (primal, dual float64) {
	ratio := math.Ldexp(m.dualSize/m.primalSize, m.tilt)
	return regularisation * ratio, regularisation / ratio
}

// start finds a first iterate. Its x minimises the objective plus the squared distance of
// each constraint from its allowed value nearest 0, so that far bounds have no say.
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
	m.centre(max(slack, roomShare*m.typicalRoom(slack)), dual)
	m.nextRay = runaway * m.primalSize
}

// centre sets the sizes, and gives the slacks and multipliers one product that suits them.
func (m *Method) centre(primal, dual float64) {
	s, slack := &m.sides, startingSlack*primal
	m.primalSize, m.dualSize = primal, dual
	for k, i := range s.constraint {
		s.slack[k] = max(slack, s.sign[k]*(s.bound[k]-m.values[i]))
		s.dual[k] = dual * slack / s.slack[k]
	}
	m.update()
}

// typicalRoom returns the geometric mean of the distances to the bounds that are not 0, which
// shows how far x may have to go. It is 0 if there are none.
func (m *Method) typicalRoom(slack float64) float64 {
	s := &m.sides
	var exponent mean
	for k, i := range s.constraint {
		if room := s.sign[k] * (s.bound[k] - m.values[i]); s.bound[k] != 0 && room > 0 && room < mostRoom*slack {
			exponent.add(log2(room), credit(m.p.Bound(int(i), s.sign[k])))
		}
	}
	if exponent.weight == 0 {
		return 0
	}
	return exp2(exponent.value())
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

// lengths says how far to go along the primal and the dual part of a direction.
type lengths struct{ primal, dual float64 }

// newtonStep takes one step, unless the budget runs out. If the factors have too few digits
// for it, it raises the proximal weights and tries again.
func (m *Method) newtonStep() {
	s := &m.sides
	count := len(s.constraint)
	length, accurate := m.predictAndCorrect()
	if weight := restraint * m.p.Epsilon; weight > m.regularisation && m.restraints < maxRestraints && m.runsAway(length) {
		m.regularisation = weight
		m.restraints++
		length, accurate = m.predictAndCorrect()
	}
	for !accurate && m.regularisation < mostRegularisation && m.budget.Err() == nil {
		m.regularisation *= growth
		length, accurate = m.predictAndCorrect()
	}
	if m.budget.Err() != nil {
		return
	}
	m.regularisation = max(m.regularisation/decay, firstRegularisation)
	vec.Axpy(m.x, length.primal, m.dValues[:len(m.x)], m.x)
	vec.Axpy(s.slack[:count], length.primal, s.dSlack[:count], s.slack[:count])
	vec.Axpy(s.dual[:count], length.dual, s.dDual[:count], s.dual[:count])
	for _, i := range m.equalities {
		m.duals[i] += length.dual * m.dDuals[i]
	}
	m.update()
}

// runsAway reports whether a step would double x or the multipliers, though the gap is small.
func (m *Method) runsAway(length lengths) bool {
	dualStep := max(vec.NormInf(m.dDuals[m.p.N:]), vec.NormInf(m.sides.dDual[:len(m.sides.constraint)]))
	return m.steps > 1 && m.gapWithin(nearGap) && (length.primal*vec.NormInf(m.dValues[:m.p.N]) > max(m.primalSize, vec.NormInf(m.x)) ||
		length.dual*dualStep > max(m.dualSize, vec.NormInf(m.duals)))
}

// predictAndCorrect finds Mehrotra's direction, and how far to go along it.
func (m *Method) predictAndCorrect() (length lengths, accurate bool) {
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
		return lengths{}, false
	}

	dSlack, dDual := s.dSlack[:count], s.dDual[:count]
	slack, dual, now := s.slack[:count], s.dual[:count], s.complementarity()
	if count > 0 {
		copy(dSlack, slack)
		length, _ = m.direction(softness, 0, 1)
		reached := now + length.primal*vec.Dot(dSlack, dual) + length.dual*(vec.Dot(slack, dDual)+length.primal*vec.Dot(dSlack, dDual))
		share := min(1, max(0, reached/now))
		target := max(share*share*share*now, min(now, leastGap*m.primalSize*m.dualSize)) / float64(count)
		// The second-order term is that of a full step, and would mislead one far shorter.
		trust := min(1, min(length.primal, length.dual)/trustedLength)
		if m.setBack {
			target, trust = max(target, recentringTarget*now/float64(count)), 0
		}
		for k := range dSlack {
			dSlack[k] = slack[k] + (trust*dSlack[k]*dDual[k]-target)/dual[k]
		}
	}
	// An error does no harm while it is less than what the step is to remove.
	allowed := max(m.primal/m.primalSize, m.dual/m.dualSize, now/float64(max(1, count))/(m.primalSize*m.dualSize), leastError)
	if m.setBack {
		return m.direction(softness, allowed, recentringShare)
	}
	return m.direction(softness, allowed, max(leastShare, min(1-allowed, mostShare)))
}

// direction solves the Newton system. On entry dSlack holds how far each slack should
// fall if its multiplier stayed as it is. The lengths, of at most 1, go the given share of the
// way to where a slack or a multiplier would be 0.
func (m *Method) direction(softness, allowed, share float64) (length lengths, accurate bool) {
	s := &m.sides
	count := len(s.constraint)
	sign, stiffness, excess := s.sign[:count], s.stiffness[:count], s.excess[:count]
	slack, multiplier, dSlack, dDual := s.slack[:count], s.dual[:count], s.dSlack[:count], s.dDual[:count]
	offset, dValues := m.offset, m.dValues
	clear(offset)
	for k, i := range s.constraint {
		offset[i] += sign[k] * stiffness[k] * (excess[k] - dSlack[k])
	}
	for _, i := range m.equalities {
		offset[i] = (m.values[i] - m.bound(int(i), 1)) / softness
	}
	accurate = m.system.solve(allowed)
	primal, dual := 1/share, 1/share
	for k, i := range s.constraint {
		dz := stiffness[k] * (sign[k]*dValues[i] + excess[k] - dSlack[k])
		ds := -dSlack[k] - slack[k]/multiplier[k]*dz
		dSlack[k], dDual[k] = ds, dz
		if slack[k]+primal*ds < 0 {
			primal = -slack[k] / ds
		}
		if multiplier[k]+dual*dz < 0 {
			dual = -multiplier[k] / dz
		}
	}
	if m.cautious {
		primal = min(primal, dual)
		dual = primal
	}
	return lengths{share * primal, share * dual}, accurate
}
