package multistep

import "math"

// A safeguard keeps an adaptive scheme from doing much worse than the plain iteration.
// It rests on one fact: a plain step of a nonexpansive map never raises the
// residual, so any rise is the scheme's doing.
type safeguard struct {
	level    float64 // the residual that plain steps are known to be able to hold
	last     float64 // the residual of the newest iterate
	resumeAt float64 // every step is plain until the residual is below this

	// A map may expand for a while and still converge, and a scheme can ratchet
	// that up without limit. Refusals at ever higher levels give it away.
	refusedAt          float64 // the level at the last refusal
	penalty, plainLeft int     // plain steps imposed at that refusal, and still to take
}

// A stepKind says how an adaptive scheme chose x̃.
type stepKind uint8

const (
	plainStep stepKind = iota // x̃ is the newest iterate: a plain step
	momentumStep
	fittedStep
)

const (
	allowedRise = 2 // how far above the level momentum may take the residual
	clearRise   = 1.01
	maxPenalty  = 1 << 20
)

func (l *safeguard) restart() {
	infinity := math.Inf(1)
	*l = safeguard{level: infinity, last: infinity, resumeAt: infinity, refusedAt: infinity}
}

// exceeded reports whether a step with momentum has gone too far.
func (l *safeguard) exceeded(residual float64) bool { return !(residual <= allowedRise*l.level) }

// note records a step that was kept, and reports whether the next must be plain.
func (l *safeguard) note(residual float64, from stepKind) (held bool) {
	if from == plainStep && residual > l.last && l.last > 0 {
		l.level *= residual / l.last // the map itself expands here
	}
	if l.last = residual; from != momentumStep && residual < l.level {
		l.level = residual
	}
	if l.plainLeft > 0 {
		l.plainLeft--
		return true
	}
	if residual < l.resumeAt {
		l.resumeAt = math.Inf(1)
		return false
	}
	return true
}

// refuse records a step that was dropped.
func (l *safeguard) refuse() {
	if l.level > clearRise*l.refusedAt {
		l.penalty = min(2*l.penalty+1, maxPenalty)
	} else {
		l.penalty = l.penalty * 3 / 4
	}
	l.refusedAt, l.plainLeft = l.level, l.penalty
}

// suspend suspends extrapolation until plain steps have halved the given
// residual. Real progress so follows each setback, and the scheme converges
// wherever the plain iteration does.
func (l *safeguard) suspend(residual float64) { l.resumeAt = min(l.resumeAt, residual/2) }
