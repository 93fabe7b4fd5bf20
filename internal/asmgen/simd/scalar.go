package simd

import (
	"fmt"
	"math"
)

// A Scalar gives a vector with one number in every lane. Scalars stay in
// registers, in the order in which they were asked for, while there is room.
// The rest are broadcast from memory at each use.
type Scalar func() *Vec

// Scalar returns the number at the given address.
func (b *Builder) Scalar(at Address) Scalar {
	if b.holdable == 0 {
		return func() *Vec { return b.Broadcast(at) }
	}
	b.holdable--
	held := b.Broadcast(at)
	return func() *Vec { return held }
}

// Param returns the named parameter of type T.
func (b *Builder) Param(name string) Scalar { return b.Scalar(b.Arg(name)) }

// Constant returns a number. The name is that of its symbol in the assembly.
func (b *Builder) Constant(name string, value float64) Scalar {
	constant := Constant{fmt.Sprintf("%sF%d", name, b.Type().Bits()), b.Type(), math.Float64bits(value)}
	if b.Type() == Float32 {
		constant.Bits = uint64(math.Float32bits(float32(value)))
	}
	return b.Scalar(Address{Constant: &constant})
}

// SignBit returns the mask of the sign. AndNot with it gives a magnitude.
func (b *Builder) SignBit() Scalar { return b.Constant("signBit", math.Copysign(0, -1)) }

// ExponentBits returns the mask of the exponent field.
func (b *Builder) ExponentBits() Scalar { return b.Constant("exponentBits", math.Inf(1)) }
