package simd

import (
	"fmt"
	"math/bits"
)

// A Place is one vector's worth of a sweep: the same elements of each array.
type Place struct {
	// Copy tells the unrolled copies of a body apart, to give each an accumulator.
	Copy int

	b      *Builder
	index  *Int // in elements, like offset, so that it serves arrays of any type
	offset int
	lanes  Lanes
}

// Partial reports whether some lanes lie past the end.
func (p Place) Partial() bool { return int(p.lanes) != p.b.Width() }

// MostLanes returns how many lanes may lie before the end.
func (p Place) MostLanes() int {
	if p.lanes == Masked {
		return p.b.Width()
	}
	return int(p.lanes)
}

func (p Place) in(array *Int) Address {
	shift := p.b.elementOf(array).Shift()
	return Address{Base: array, Index: p.index, Shift: shift, Offset: p.offset << shift}
}

// Load reads from array. Lanes past the end are 0.
func (p Place) Load(array *Int) *Vec { return p.b.Load(p.in(array), p.lanes) }

// Operand is Load for a value that is used at once, as an operation's last
// source. On x86 the operation then reads memory itself.
func (p Place) Operand(array *Int) *Vec {
	if p.Partial() || !p.b.traits.FoldsLoads || p.b.elementOf(array) != p.b.Type() {
		return p.Load(array)
	}
	address := p.in(array)
	return &Vec{Memory: &address}
}

// Store writes to array.
func (p Place) Store(array *Int, v *Vec) { p.b.Store(p.in(array), v, p.lanes) }

// Prefetch asks for this part of array, once for each cache line's worth of a group.
func (p Place) Prefetch(array *Int) {
	const lineBytes = 64
	if at := p.in(array); at.Offset%lineBytes == 0 {
		p.b.Prefetch(at)
	}
}

// Keep sets the lanes past the end to 0, so that they add nothing to a sum.
func (p Place) Keep(v *Vec) *Vec {
	if !p.Partial() {
		return v
	}
	return p.b.compute(func(m Machine, dst *Vec) { m.Keep(dst, v, p.lanes) }, v)
}

// Fill replaces the lanes past the end by those of filler.
func (p Place) Fill(v, filler *Vec) *Vec {
	if !p.Partial() {
		return v
	}
	onesWithin := p.Keep(p.b.Constant("one", 1)())
	return p.b.Select(onesWithin, p.b.Zero(), filler, v)
}

// A Range is the elements that a sweep covers.
type Range struct{ index, count *Int }

// First returns the range from 0 to the named parameter.
func (b *Builder) First(count string) Range { return Range{b.IntConstant(0), b.Int(count)} }

// Slice returns the range of count elements from start on, both named parameters.
func (b *Builder) Slice(start, count string) Range { return Range{b.Int(start), b.Int(count)} }

// Between returns the range from start up to end. It uses both up.
func (b *Builder) Between(start, end *Int) Range { return Range{start, b.Minus(end, start)} }

// Sweep runs body on each vector's worth of a range.
func (b *Builder) Sweep(r Range, unroll int, body func(at Place)) {
	b.SweepGroups(r, unroll, func(group []Place) {
		b.Interleave(len(group), func(i int) { body(group[i]) })
	})
}

// SweepBack is Sweep from the named count down to 0. It has no tail, so the
// count must be a multiple of unroll vectors.
func (b *Builder) SweepBack(count string, unroll int, body func(at Place)) {
	index, width := b.Int(count), b.Width()
	b.Repeat(b.Int(count), unroll*width, func() {
		b.Comment(fmt.Sprintf("%d at a time", unroll*width))
		b.Advance(index, -unroll*width)
		b.Interleave(unroll, func(i int) { body(Place{i, b, index, (unroll - 1 - i) * width, Lanes(width)}) })
	})
}

// SweepGroups runs body on groups of up to unroll adjacent places. It is the
// one forward loop. What the main loop leaves is taken in halving pieces,
// one for each set bit of the count, so there is no second loop. The pieces
// depend on the count alone: alignment never changes a result.
func (b *Builder) SweepGroups(r Range, unroll int, body func(group []Place)) {
	width := b.Width()
	take := func(vectors int, lanes Lanes) {
		group := make([]Place, vectors)
		for i := range group {
			group[i] = Place{i, b, r.index, i * width, lanes}
		}
		body(group)
		if lanes > 1 {
			b.Advance(r.index, vectors*int(lanes))
		}
	}
	piece := func(vectors, lanes int) {
		b.unless(r.count, NoBits, vectors*lanes, func() {
			b.Comment(fmt.Sprintf("%d more", vectors*lanes))
			take(vectors, Lanes(lanes))
		})
	}

	b.Repeat(r.count, unroll*width, func() {
		b.Comment(fmt.Sprintf("%d at a time", unroll*width))
		take(unroll, Lanes(width))
	})
	done := b.newLabel("done")
	if unroll > 1 {
		b.jumpIf(r.count, Equal, 0, done)
		for vectors := 1 << (bits.Len(uint(unroll-1)) - 1); vectors >= 1; vectors /= 2 {
			piece(vectors, width)
		}
	}
	b.jumpIf(r.count, NoBits, width-1, done)
	if b.traits.Masks {
		b.Comment("the rest, under a mask")
		b.emit(func(m Machine) { m.SetMask(r.count) }, r.count)
		take(1, Masked)
	} else {
		for lanes := width / 2; lanes >= 1; lanes /= 2 {
			piece(1, lanes)
		}
	}
	b.label(done)
}

// MarkUnlessBelow returns a bit for each of count elements from index on, the first
// lowest. It is set unless the value that pair gives there is below its bound.
func (b *Builder) MarkUnlessBelow(index *Int, count int, pair func(at Place) (values, bounds *Vec)) *Int {
	marks, width := b.IntConstant(0), b.Width()
	for offset := 0; offset < count; offset += width {
		values, bounds := pair(Place{0, b, index, offset, Lanes(width)})
		lanes := new(Int)
		b.define(lanes, func(m Machine) { m.MarkUnlessBelow(lanes, values, bounds) }, values, bounds)
		if offset > 0 {
			b.emit(func(m Machine) { m.ShiftLeft(lanes, offset) }, lanes)
		}
		b.SetSum(marks, marks, lanes)
	}
	return marks
}
