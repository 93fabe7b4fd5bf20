package multistep

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// A momentumMixer sets x̃ = x⁺ + β·(x⁺ − x), with β rising from 0 towards 1 as in
// FISTA. It starts again from β = 0 whenever a step points uphill.
//
// The fused pass mixes as if there will be no restart; a restart mixes again.
type momentumMixer[T vec.Float] struct {
	*trajectory[T]
	ahead, applied [2]T    // the weights of the next mix and of the last
	t              float64 // FISTA's t for the next mix

	// On a map that rotates or reflects, momentum can be unstable without ever
	// pointing uphill. So unless the map is trusted, it is kept on the leash.
	trusted bool
}

func newMomentumMixer[T vec.Float](t *trajectory[T], trusted bool) *momentumMixer[T] {
	m := &momentumMixer[T]{trajectory: t, trusted: trusted}
	t.pass.Weights = m.ahead[:]
	return m
}

func (m *momentumMixer[T]) restart() {
	m.t, m.ahead, m.behind = nextT(1), [2]T{0, 1}, m.unit[:]
}

func (m *momentumMixer[T]) follow(step measurement) fate {
	plain := len(m.behind) == 1
	if !step.finite() {
		m.stepPlainly()
		m.restart()
		if plain {
			return failed
		}
		return dropped
	}
	m.history.Advance()
	from := momentumGuess
	if plain {
		from = noGuess
	} else if !m.trusted && m.leash.taut(step.residual) {
		m.leash.holdBack(m.leash.level)
	}
	if m.leash.note(step.residual, from) || step.uphill && !plain {
		m.stepPlainly()
		m.restart()
		return kept
	}
	if m.ahead[0] != 0 {
		m.applied, m.behind = m.ahead, m.applied[:]
	}
	next := nextT(m.t)
	beta := T((m.t - 1) / next)
	m.t, m.ahead = next, [2]T{-beta, 1 + beta}
	return kept
}

func nextT(t float64) float64 { return 0.5 + math.Sqrt(0.25+t*t) }
