package multistep

import "math"

// A leash keeps an adaptive scheme from doing much worse than the plain iteration.
// It rests on one fact: a plain step of a nonexpansive map never raises the
// residual, so any rise is the scheme's doing.
type leash struct {
	level    float64 // the residual that plain steps are known to be able to hold
	last     float64 // the residual of the newest iterate
	resumeAt float64 // every step is plain until the residual is below this

	// A map may expand for a while and still converge, and a scheme can ratchet
	// that up without limit. Refusals at ever higher levels give it away.
	refusedAt     float64 // the level at the last refusal
	penalty, owed int     // plain steps imposed at that refusal, and still to take
}

// A guess says how an adaptive scheme chose x̃.
type guess uint8

const (
	noGuess guess = iota // x̃ is the newest iterate: a plain step
	momentumGuess
	fitGuess
)

const (
	play       = 2 // how far above the level momentum may take the residual
	clearRise  = 1.01
	maxPenalty = 1 << 20
)

func (l *leash) restart() {
	infinity := math.Inf(1)
	*l = leash{level: infinity, last: infinity, resumeAt: infinity, refusedAt: infinity}
}

// taut reports whether a step with momentum has gone too far.
func (l *leash) taut(residual float64) bool { return !(residual <= play*l.level) }

// note records a step that was kept, and reports whether the next must be plain.
func (l *leash) note(residual float64, from guess) (held bool) {
	if from == noGuess && residual > l.last && l.last > 0 {
		l.level *= residual / l.last // the map itself expands here
	}
	if l.last = residual; from != momentumGuess && residual < l.level {
		l.level = residual
	}
	if l.owed > 0 {
		l.owed--
		return true
	}
	if residual < l.resumeAt {
		l.resumeAt = math.Inf(1)
		return false
	}
	return true
}

// refuse records a step that was dropped.
func (l *leash) refuse() {
	if l.level > clearRise*l.refusedAt {
		l.penalty = min(2*l.penalty+1, maxPenalty)
	} else {
		l.penalty = l.penalty * 3 / 4
	}
	l.refusedAt, l.owed = l.level, l.penalty
}

// holdBack suspends extrapolation until plain steps have halved the given
// residual. Real progress so follows each setback, and the scheme converges
// wherever the plain iteration does.
func (l *leash) holdBack(residual float64) { l.resumeAt = min(l.resumeAt, residual/2) }
