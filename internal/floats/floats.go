// Package floats gives the limits of a floating-point type, and the scalar
// functions that package math offers for float64 alone.
package floats

import (
	"math"
	"unsafe"

	"golang.org/x/exp/constraints"
)

// Single reports whether T has 32 bits. Unlike a type switch it covers named
// types, and the compiler folds it to a constant.
func Single[T constraints.Float]() bool { return unsafe.Sizeof(T(0)) == 4 }

// Choose returns single if T has 32 bits, and double if it has 64.
func Choose[T constraints.Float](single, double float64) T {
	if unsafe.Sizeof(T(0)) == 4 {
		return T(single)
	}
	return T(double)
}

// Epsilon returns the distance from 1 to the next larger T.
func Epsilon[T constraints.Float]() T { return Choose[T](0x1p-23, 0x1p-52) }

// SmallestNormal returns the least positive T that is not subnormal.
func SmallestNormal[T constraints.Float]() T { return Choose[T](0x1p-126, 0x1p-1022) }

// Largest returns the greatest finite T.
func Largest[T constraints.Float]() T { return Choose[T](math.MaxFloat32, math.MaxFloat64) }

// Inf returns +Inf.
func Inf[T constraints.Float]() T { return T(math.Inf(1)) }

// NaN returns a NaN.
func NaN[T constraints.Float]() T { return T(math.NaN()) }

// Abs returns |x|.
func Abs[T constraints.Float](x T) T { return T(math.Abs(float64(x))) }

// Sqrt returns √x.
func Sqrt[T constraints.Float](x T) T { return T(math.Sqrt(float64(x))) }

// IsNaN reports whether x is a NaN.
func IsNaN[T constraints.Float](x T) bool { return math.IsNaN(float64(x)) }

// Finite reports whether x is neither NaN nor infinite.
func Finite[T constraints.Float](x T) bool { return x*0 == 0 }
