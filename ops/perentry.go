package ops

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// PerEntry gives each entry its own multiple of a penalty h, and its own bounds:
//
//	Σ Factors[j]·h(x[j]) on Lower[j] ≤ x[j] ≤ Upper[j]
//
// A nil slice means factors of 1, or no bound, and a nil Op means no penalty. A
// factor of 0 frees an entry of the penalty, though not of a constraint within
// Op. A factor of +Inf holds the entry at 0, where it adds nothing to the value.
//
// Op acts on each entry alone. It is [L1], [WeightedL1], [SquaredL2],
// [ElasticNet], [NonNegativeL1], [NonNegative], [Box], [BoxEach], [Huber],
// [Quantile], [LogBarrier], [Entropy], a [Hinge] without labels, [LogSum], [MCP],
// [SCAD] or [L0], or a [Scaled], [Shifted], [Blocks] or PerEntry of those. A type
// from another package is taken on trust, and is called on slices of length 1. The
// bounds must meet its domain.
//
// Goroutines may share one if they may share Op.
type PerEntry[T vec.Float] struct {
	Op                    Operator[T]
	Factors, Lower, Upper []T
}

// Prox returns the global minimiser within the bounds, also for the nonconvex
// penalties of this package. Where a bound cuts off the prox of a nonconvex type
// from another package, it returns the best of the two bounds and 0.
func (p *PerEntry[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	w := entryWalk[T]{task: proxTask, dst: dst, x: x, step: step}
	w.visit(p, span[T]{end: len(x)}, nil)
}

// Value returns the penalty at x, or +Inf outside the bounds. The test is exact.
func (p *PerEntry[T]) Value(x []T) T {
	w := entryWalk[T]{task: valueTask, x: x}
	w.visit(p, span[T]{end: len(x)}, nil)
	return T(w.sum)
}

// Validate requires slices that are nil or of length dim, factors that are at
// least 0, and a valid Op that acts on each entry alone. The bounds, Op's own
// constraints and an infinite factor must leave each entry a finite value.
func (p *PerEntry[T]) Validate(dim int) error {
	if p == nil {
		return nilError("PerEntry")
	}
	err := cmp.Or(checkOptional("PerEntry.Factors", p.Factors, dim), checkOptional("PerEntry.Lower", p.Lower, dim), checkOptional("PerEntry.Upper", p.Upper, dim))
	if err != nil {
		return err
	}
	if p.Op != nil && isBuiltIn(p.Op) { // any other need only be valid for one entry
		if err := p.Op.Validate(dim); err != nil {
			return fmt.Errorf("%w, in PerEntry.Op", err)
		}
	}
	w := entryWalk[T]{task: checkTask, checked: p}
	w.visit(p.Op, span[T]{end: dim}, nil)
	return w.err
}

func checkOptional[T vec.Float](name string, x []T, dim int) error {
	if x == nil {
		return nil
	}
	return checkLength(name, len(x), dim)
}

// checkEntry validates entry j, which Op confines to [least, most].
func (p *PerEntry[T]) checkEntry(j int, least, most T) error {
	factor, lower, upper := entryOr(p.Factors, j, 1), entryOr(p.Lower, j, -floats.Inf[T]()), entryOr(p.Upper, j, floats.Inf[T]())
	switch {
	case !(factor >= 0):
		return checkNotNegative(fmt.Sprintf("PerEntry.Factors[%d]", j), factor)
	case !isInterval(lower, upper):
		return intervalError(fmt.Sprintf("PerEntry.Lower[%d]", j), fmt.Sprintf("PerEntry.Upper[%d]", j), lower, upper)
	case lower > most:
		return fmt.Errorf("ops: PerEntry.Lower[%d] is %v, but Op allows that entry at most %v", j, lower, most)
	case upper < least:
		return fmt.Errorf("ops: PerEntry.Upper[%d] is %v, but Op requires that entry to be at least %v", j, upper, least)
	case floats.Finite(factor):
		return nil
	case lower > 0 || upper < 0:
		return fmt.Errorf("ops: PerEntry.Factors[%d] is +Inf, which holds that entry at 0, but Lower[%[1]d] and Upper[%[1]d] are %v and %v", j, lower, upper)
	case least > 0 || most < 0:
		return fmt.Errorf("ops: PerEntry.Factors[%d] is +Inf, which holds that entry at 0, but Op confines it to [%v, %v]", j, least, most)
	}
	return nil
}

func entryOr[T vec.Float](x []T, j int, absent T) T {
	if x == nil {
		return absent
	}
	return x[j]
}
