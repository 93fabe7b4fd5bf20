package multistep

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// A momentumMixer sets x̃ = x⁺ + β·(x⁺ − x), with β rising from 0 towards 1 as in
// FISTA. It restarts from β = 0 on O'Donoghue and Candès's gradient test.
//
// The fused pass mixes as if there will be no restart; a restart mixes again.
type momentumMixer[T vec.Float] struct {
	*trajectory[T]
	ahead, applied [2]T    // the weights of the next mix and of the last
	t              float64 // FISTA's t, about half the steps since the last restart

	// Momentum can be unstable on a map that rotates or reflects, and the gradient
	// test does not notice. If guarded, each blow-up lowers a ceiling on t.
	guarded       bool
	ceiling       float64
	plainResidual float64 // of the latest step without momentum
}

// blowUp is the growth of the residual, since a restart, that counts as instability.
const blowUp = 2

func newMomentumMixer[T vec.Float](t *trajectory[T]) *momentumMixer[T] {
	m := &momentumMixer[T]{trajectory: t}
	t.pass.Weights = m.ahead[:]
	return m
}

func (m *momentumMixer[T]) restart() {
	m.ceiling = math.Inf(1)
	m.halt()
}

// halt takes away all momentum.
func (m *momentumMixer[T]) halt() {
	m.t, m.ahead, m.behind = 1, [2]T{0, 1}, m.unit[:]
}

func (m *momentumMixer[T]) follow(step measurement) fate {
	plain := len(m.behind) == 1
	if !step.finite() {
		m.stepPlainly()
		if plain {
			return failed
		}
		m.halt()
		return dropped
	}
	m.history.Advance()
	switch {
	case plain:
		m.plainResidual = step.residual
	case m.guarded && step.residual > blowUp*m.plainResidual:
		m.ceiling = max(1, m.t/2)
		fallthrough
	case step.uphill:
		m.stepPlainly()
		m.halt()
		return kept
	}
	if m.ahead[0] != 0 {
		m.applied, m.behind = m.ahead, m.applied[:]
	}
	m.t = min(m.ceiling, nextT(m.t))
	beta := T((m.t - 1) / nextT(m.t))
	m.ahead = [2]T{-beta, 1 + beta}
	return kept
}

func nextT(t float64) float64 { return 0.5 + math.Sqrt(0.25+t*t) }
