package ops

import (
	"errors"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/vec"
)

// An entryWalk takes the Op of a PerEntry apart, and does its task on each span
// of entries that share a leaf. PerEntry has no scratch memory, so all this
// lives on the stack; a callback in place of the task would move it to the heap.
type entryWalk[T vec.Float] struct {
	task   entryTask
	dst, x []T
	step   T
	sum    float64

	checked *PerEntry[T]
	err     error

	terms  []curvature.Term
	opaque bool // some leaf has no term
}

type entryTask uint8

const (
	proxTask entryTask = iota
	valueTask
	checkTask
	termsTask
)

// A span is the entries from start up to end.
type span[T vec.Float] struct {
	start, end int
	scratch    []T // one entry, lent by a Shifted that covers the span; else nil
}

// A layer is what one combinator does to the function within it. Its slices may
// be nil, and begin at entry start.
type layer[T vec.Float] struct {
	outer                         *layer[T]
	start                         int
	scale                         T
	factors, lower, upper, center []T
}

// A leaf is the function of one variable beneath all layers. Within its bounds it
// is op, if that is not nil, and else l1·|u| + l2/2·u².
type leaf[T vec.Float] struct {
	op           Operator[T]
	penalty      scalarprox.Penalty // the formula of op, unless that is foreign
	l1, l2       T
	lower, upper T
}

// A scalarOperator is a sum of one scalar penalty over the entries. Its method
// also returns the receiver, which tells it from a user's type that embeds it.
type scalarOperator[T vec.Float] interface {
	scalar() (Operator[T], scalarprox.Penalty)
}

func scalarPenaltyOf[T vec.Float](op Operator[T]) (scalarprox.Penalty, bool) {
	if s, ok := op.(scalarOperator[T]); ok {
		if receiver, penalty := s.scalar(); receiver == op {
			return penalty, true
		}
	}
	return scalarprox.Penalty{}, false
}

// isCoupled reports whether op is of this package, and cannot be taken entry by entry.
func isCoupled[T vec.Float](op Operator[T]) bool {
	switch op.(type) {
	case *Affine[T], *BoxHalfSpace[T], *CappedSimplex[T], *Conjugate[T], *Distance[T], *Ellipsoid[T], *Factored[T],
		*FiniteSet[T], *GroupL2[T], *HalfSpace[T], *Hyperplane[T], *Isotropic[T], *L0Ball[T], *L1Ball[T],
		*L2[T], *L2Ball[T], *LInf[T], *Monotone[T], *Nuclear[T], *PSDCone[T], *SecondOrderCone[T],
		*Simplex[T], *SortedL1[T], *SparseGroup[T], *Sphere[T], *Subspace[T], *TotalVariation[T]:
		return true
	}
	return false
}

// isBuiltIn reports whether visit reads the fields of op, which must then be valid.
func isBuiltIn[T vec.Float](op Operator[T]) bool {
	switch op.(type) {
	case *Blocks[T], *PerEntry[T], *Scaled[T], *Shifted[T], *L1[T], *WeightedL1[T], *SquaredL2[T], *ElasticNet[T],
		*NonNegativeL1[T], *NonNegative[T], *Box[T], *BoxEach[T], scalarOperator[T]:
		return true
	}
	return false
}

// visit does the task on a span to which op applies, beneath the outer layers.
func (w *entryWalk[T]) visit(op Operator[T], s span[T], outer *layer[T]) {
	f := leaf[T]{lower: -floats.Inf[T](), upper: floats.Inf[T]()}
	l := layer[T]{outer: outer, start: s.start, scale: 1}
	switch op := op.(type) {
	case *Blocks[T]:
		w.visitParts(op, s, outer)
		return
	case *PerEntry[T]:
		l.factors, l.lower, l.upper = op.Factors, op.Lower, op.Upper
		w.visit(op.Op, s, l.fitted(s))
		return
	case *Scaled[T]:
		l.scale = op.Factor
		w.visit(op.Op, s, &l)
		return
	case *Shifted[T]:
		l.center, s.scratch = op.center, op.offset[:min(1, len(op.offset))]
		w.visit(op.op, s, l.fitted(s))
		return
	case nil:
	case *L1[T]:
		f.l1 = op.Lambda
	case *WeightedL1[T]:
		f.l1, l.factors = op.Lambda, op.Weights
		outer = l.fitted(s)
	case *SquaredL2[T]:
		f.l2 = op.Lambda
	case *ElasticNet[T]:
		f.l1, f.l2 = op.L1, op.L2
	case *NonNegativeL1[T]:
		f.l1, f.lower = op.Lambda, 0
	case *NonNegative[T]:
		f.lower = 0
	case *Box[T]:
		f.lower, f.upper = op.Lower, op.Upper
	case *BoxEach[T]:
		l.lower, l.upper = op.Lower, op.Upper
		outer = l.fitted(s)
	case *Entropy[T]:
		f.op, f.lower = op, 0
	case *LogBarrier[T]:
		f.op, f.lower = op, floats.SmallestNormal[T]()
	default:
		f.op = op
		f.penalty, _ = scalarPenaltyOf(op)
	}
	switch w.task {
	case proxTask:
		f.prox(w.dst, w.x, w.step, s, outer)
	case valueTask:
		w.sum += f.value(w.x, s, outer)
	case termsTask:
		w.opaque = w.opaque || !f.fillTerms(w.terms, s, outer)
	case checkTask:
		if w.err == nil {
			w.err = f.check(w.checked, s, outer)
		}
	}
}

func (w *entryWalk[T]) visitParts(b *Blocks[T], s span[T], outer *layer[T]) {
	if w.task == proxTask || w.task == valueTask {
		b.requireFit(w.x[s.start:s.end])
	}
	for _, part := range b.Parts {
		s.end = s.start + part.Dim
		w.visit(part.Op, s, outer)
		s.start = s.end
	}
}

// fitted returns l, once its slices have the length of s.
func (l *layer[T]) fitted(s span[T]) *layer[T] {
	for _, x := range [...][]T{l.factors, l.lower, l.upper, l.center} {
		if x != nil {
			requireLen(x, s.end-s.start)
		}
	}
	return l
}

// An entry is factor·leaf(x − center) on lower ≤ x ≤ upper. Prox and Value share
// the rounding of a shifted bound, so the test of the bounds can be exact.
type entry[T vec.Float] struct {
	factor               float64 // finite
	center, lower, upper T
}

// entry applies the layers from l outward to entry j.
func (f *leaf[T]) entry(j int, l *layer[T]) entry[T] {
	e := entry[T]{factor: 1, lower: f.lower, upper: f.upper}
	for ; l != nil; l = l.outer {
		i := j - l.start
		factor := float64(l.scale)
		if l.factors != nil {
			factor = float64(l.factors[i])
		}
		if factor > math.MaxFloat64 {
			e = entry[T]{}
		} else if e.factor *= factor; e.factor > math.MaxFloat64 {
			e.factor = math.MaxFloat64
		}
		if l.lower != nil && l.lower[i] > e.lower {
			e.lower = l.lower[i]
		}
		if l.upper != nil && l.upper[i] < e.upper {
			e.upper = l.upper[i]
		}
		if l.center != nil {
			e.center, e.lower, e.upper = e.center+l.center[i], e.lower+l.center[i], e.upper+l.center[i]
		}
	}
	return e
}

// isForeign reports whether op is known only by its methods, as a user's is. So are this
// package's penalties that depend on the sign.
func (f *leaf[T]) isForeign() bool { return f.op != nil && f.penalty.Form == nil }

// check validates a span of p's entries.
func (f *leaf[T]) check(p *PerEntry[T], s span[T], layers *layer[T]) error {
	if isCoupled(f.op) {
		return fmt.Errorf("ops: PerEntry.Op is or holds a %T, which cannot be applied to each entry alone: give it a part of its own in a Blocks, beside the PerEntry", f.op)
	}
	if hinge, ok := f.op.(*Hinge[T]); ok && hinge.Labels != nil {
		return errors.New("ops: PerEntry.Op is or holds a Hinge with Labels, which cannot be applied to each entry alone: multiply x by the labels instead")
	}
	if f.isForeign() {
		if err := f.op.Validate(1); err != nil {
			return fmt.Errorf("ops: PerEntry.Op is or holds a %T, which must be valid for a single entry: %w", f.op, err)
		}
	}
	for j := s.start; j < s.end; j++ {
		e := f.entry(j, layers)
		if err := p.checkEntry(j, e.lower, e.upper); err != nil {
			return err
		}
	}
	return nil
}
