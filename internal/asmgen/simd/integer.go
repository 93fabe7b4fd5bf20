package simd

import (
	"math/bits"
	"slices"
)

// Arg returns the address of the named parameter or result.
func (b *Builder) Arg(name string) Address {
	for _, slot := range slices.Concat(b.function.Params, b.function.Results) {
		if slot.Name == name {
			return Address{Slot: &slot}
		}
	}
	panic(b.function.Name + " has no argument " + name)
}

// Element returns the address of element i of the array at base.
func (b *Builder) Element(base *Int, i int) Address { return Address{Base: base, Offset: i * b.Size()} }

// SliceHeaderBytes is the distance between the slices of a [][]T.
const SliceHeaderBytes = 24

// Int loads the named pointer or integer parameter. Loading it again where it
// is needed costs less than a register held across a loop.
func (b *Builder) Int(name string) *Int { return b.LoadInt(b.Arg(name)) }

// Bytes loads the named count of elements, as a count of bytes.
func (b *Builder) Bytes(name string) *Int { return b.InBytes(b.Int(name)) }

// InBytes turns a count of elements into one of bytes, in place.
func (b *Builder) InBytes(n *Int) *Int {
	b.emit(func(m Machine) { m.ShiftLeft(n, bits.TrailingZeros(uint(b.Size()))) }, n)
	return n
}

// Quotient loads the named count, divided by a power of two.
func (b *Builder) Quotient(name string, divisor int) *Int {
	n := b.Int(name)
	b.emit(func(m Machine) { m.ShiftRight(n, bits.TrailingZeros(uint(divisor))) }, n)
	return n
}

// Remainder loads what Quotient leaves over.
func (b *Builder) Remainder(name string, divisor int) *Int {
	n := b.Int(name)
	b.emit(func(m Machine) { m.AndInt(n, divisor-1) }, n)
	return n
}

// Times multiplies x in place, and returns it.
func (b *Builder) Times(x, by *Int) *Int {
	b.emit(func(m Machine) { m.MulInt(x, by) }, x, by)
	return x
}

// LoadInt loads a pointer or an integer.
func (b *Builder) LoadInt(from Address) *Int {
	dst := new(Int)
	b.define(dst, func(m Machine) { m.LoadInt(dst, from) }, from)
	return dst
}

// IntConstant returns an integer that starts with the given value.
func (b *Builder) IntConstant(constant int) *Int {
	dst := new(Int)
	b.define(dst, func(m Machine) { m.SetInt(dst, constant) })
	return dst
}

// Plus returns x + y.
func (b *Builder) Plus(x, y *Int) *Int {
	dst := new(Int)
	b.SetSum(dst, x, y)
	return dst
}

// SetSum sets dst = x + y.
func (b *Builder) SetSum(dst, x, y *Int) {
	b.define(dst, func(m Machine) { m.AddInt(dst, x, y) }, x, y)
}

// Advance adds a constant to x.
func (b *Builder) Advance(x *Int, by int) {
	b.emit(func(m Machine) { m.Advance(x, by) }, x)
}

// Progression returns first, first+step, and so on: count values in all.
func (b *Builder) Progression(first, step *Int, count int) []*Int {
	terms := []*Int{first}
	for len(terms) < count {
		terms = append(terms, b.Plus(terms[len(terms)-1], step))
	}
	return terms
}
