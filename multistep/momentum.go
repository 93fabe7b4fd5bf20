package multistep

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// A momentumMixer sets x̃ = x⁺ + β·(x⁺ − x), with β rising from 0 towards 1 as in
// FISTA. Whenever a step points uphill it restarts, with one plain step.
//
// The fused pass mixes as if there will be no restart; a restart mixes again.
type momentumMixer[T vec.Float] struct {
	*trajectory[T]
	nextWeights, lastWeights [2]T    // the weights of the next mix and of the last
	t                        float64 // FISTA's t for the next mix

	// On a map that rotates or reflects, momentum can be unstable without ever
	// pointing uphill. So unless the map is trusted, it is safeguarded.
	trusted bool
}

// A problem that needed a long run-up will need another, so a restart keeps part
// of t. On random sensing problems that saves about a tenth of the steps.
const keptT, leastT = 0.3, 1.3

func newMomentumMixer[T vec.Float](t *trajectory[T], trusted bool) *momentumMixer[T] {
	m := &momentumMixer[T]{trajectory: t, trusted: trusted}
	t.pass.Weights = m.nextWeights[:]
	return m
}

func (m *momentumMixer[T]) restart() {
	m.t, m.nextWeights, m.mixedBy = nextT(1), [2]T{0, 1}, m.unit[:]
}

func (m *momentumMixer[T]) follow(step measurement) outcome {
	plain := len(m.mixedBy) == 1
	if !step.finite() {
		m.stepPlainly()
		m.restart()
		if plain {
			return failed
		}
		return dropped
	}
	m.history.Advance()
	from := momentumStep
	if plain {
		from = plainStep
	} else if !m.trusted && m.safeguard.exceeded(step.residual) {
		m.safeguard.suspend(m.safeguard.level)
	}
	switch held := m.safeguard.note(step.residual, from); {
	case held:
		m.stepPlainly()
		m.restart()
	case step.uphill && !plain:
		m.stepPlainly()
		m.mixedBy = m.unit[:]
		m.advance(max(leastT, keptT*m.t))
	default:
		if m.nextWeights[0] != 0 {
			m.lastWeights, m.mixedBy = m.nextWeights, m.lastWeights[:]
		}
		m.advance(m.t)
	}
	return kept
}

// advance sets the weights of the next mix from t, and moves t on.
func (m *momentumMixer[T]) advance(t float64) {
	m.t = nextT(t)
	beta := T((t - 1) / m.t)
	m.nextWeights = [2]T{-beta, 1 + beta}
}

func nextT(t float64) float64 { return 0.5 + math.Sqrt(0.25+t*t) }
