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
func (b *Builder) Element(base *Int, i int) Address {
	return Address{Base: base, Offset: i * int(b.elementOf(base))}
}

// elementOf returns the type that array points to. It may be nil.
func (b *Builder) elementOf(array *Int) Type {
	if array == nil || array.element == 0 {
		return b.Type()
	}
	return array.element
}

// The distances between the entries of a [][]T, an []int and an []int32.
const (
	SliceHeaderBytes = 24
	IntBytes         = 8
	IndexBytes       = 4
)

// Int loads the named pointer or integer parameter. Loading it again where it
// is needed costs less than a register held across a loop.
func (b *Builder) Int(name string) *Int {
	arg := b.Arg(name)
	v := b.LoadInt(arg)
	v.element = arg.Slot.element
	return v
}

// StoreInt stores all 64 bits of an integer.
func (b *Builder) StoreInt(to Address, v *Int) {
	b.emit(func(m Machine) { m.StoreInt(to, v) }, to, v)
}

// Bytes loads the named count of elements, as a count of bytes.
func (b *Builder) Bytes(name string) *Int { return b.InBytes(b.Int(name)) }

// InBytes turns a count of elements into one of bytes, in place.
func (b *Builder) InBytes(n *Int) *Int { return b.bytesOf(b.Type(), n) }

// Stride is Bytes for elements of the given array.
func (b *Builder) Stride(array *Int, name string) *Int {
	return b.bytesOf(b.elementOf(array), b.Int(name))
}

func (b *Builder) bytesOf(t Type, n *Int) *Int {
	b.emit(func(m Machine) { m.ShiftLeft(n, t.Shift()) }, n)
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

// LoadStored loads a pointer to T.
func (b *Builder) LoadStored(from Address) *Int {
	v := b.LoadInt(from)
	v.element = b.function.Stored
	return v
}

// IntConstant returns an integer that starts with the given value.
func (b *Builder) IntConstant(constant int) *Int {
	dst := new(Int)
	b.define(dst, func(m Machine) { m.SetInt(dst, constant) })
	return dst
}

// Minus subtracts from x in place, and returns it.
func (b *Builder) Minus(x, y *Int) *Int {
	b.emit(func(m Machine) { m.SubInt(x, y) }, x, y)
	return x
}

// Plus returns x + y, which points to the type that x does.
func (b *Builder) Plus(x, y *Int) *Int {
	dst := &Int{element: x.element}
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

// Skip moves a pointer on by so many elements.
func (b *Builder) Skip(array *Int, elements int) { b.Advance(array, elements*int(b.elementOf(array))) }

// CopyInt returns a value that may be updated without changing x.
func (b *Builder) CopyInt(x *Int) *Int {
	dst := &Int{element: x.element}
	b.define(dst, func(m Machine) { m.MoveInt(dst, x) }, x)
	return dst
}

// Progression returns first, first+step, and so on: count values in all.
func (b *Builder) Progression(first, step *Int, count int) []*Int {
	terms := []*Int{first}
	for len(terms) < count {
		terms = append(terms, b.Plus(terms[len(terms)-1], step))
	}
	return terms
}
