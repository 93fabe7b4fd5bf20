package ops

import (
	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/vec"
)

// splitIntoTerms sets terms to what a valid op does to each entry. It reports false
// unless op is made of this package's separable operators alone.
func splitIntoTerms[T vec.Float](op curvature.Operator[T], terms []curvature.Term) bool {
	w := entryWalk[T]{task: termsTask, terms: terms}
	w.visit(op, span[T]{end: len(terms)}, nil)
	return !w.opaque
}

// fillTerms sets the terms of a span, and reports whether the leaf's formula is known.
func (f *leaf[T]) fillTerms(terms []curvature.Term, s span[T], layers *layer[T]) bool {
	if f.isForeign() {
		return false
	}
	for j := s.start; j < s.end; j++ {
		e := f.entry(j, layers)
		terms[j] = curvature.Term{
			Factor: e.factor, L1: float64(f.l1), L2: float64(f.l2), Penalty: f.penalty,
			Center: float64(e.center), Lower: float64(e.lower), Upper: float64(e.upper),
		}
	}
	return true
}
