package multistep

import "github.com/proxstep/proxstep/vec"

// A mixer is a Scheme at work on a trajectory.
type mixer[T vec.Float] interface {
	// restart forgets the run so far. The newest iterate and x̃ are the new start.
	restart()

	// follow decides the outcome of the x⁺ in the spare slot, and sets the next x̃.
	follow(m measurement) outcome
}

type outcome uint8

const (
	kept    outcome = iota // x⁺ is now the newest iterate
	dropped                // x̃ was a poor guess; the next step starts from the newest iterate
	failed                 // x⁺ is not finite, and the scheme has nothing else to try
)

// A fixedMixer runs the recurrence with constant weights. The fused pass does
// all its arithmetic.
type fixedMixer[T vec.Float] struct{ *trajectory[T] }

func newFixedMixer[T vec.Float](t *trajectory[T], weights []float64) fixedMixer[T] {
	t.mixedBy = make([]T, len(weights))
	for i, weight := range weights {
		t.mixedBy[i] = T(weight)
	}
	t.pass.Weights = t.mixedBy
	return fixedMixer[T]{t}
}

func (f fixedMixer[T]) restart() {
	if len(f.mixedBy) > 1 {
		f.history.Fill(f.history.At(0))
	}
}

func (f fixedMixer[T]) follow(m measurement) outcome {
	if !m.finite() {
		f.history.Mix(f.pass.Mixed, f.mixedBy)
		return failed
	}
	f.history.Advance()
	return kept
}
