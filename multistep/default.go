package multistep

import "github.com/proxstep/proxstep/vec"

const defaultAndersonDepth = 8

// defaultScheme returns what the zero Scheme means for m. Momentum is almost free,
// and provably suits proximal gradient with a shortStep step. Nothing can be
// assumed of other maps, so they get Anderson mixing and its safeguards.
func defaultScheme[T vec.Float](m Map[T]) Scheme {
	if p, ok := m.(*ProxGradient[T]); ok && p.shortStep() {
		return Momentum()
	}
	return Anderson(defaultAndersonDepth)
}
