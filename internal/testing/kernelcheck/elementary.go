package kernelcheck

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// The true results here are quick ones, by other routes than the twins take. A
// test of vec measures the error itself, against math/big.
func elementary[T vec.Float]() []Kernel[T] {
	return []Kernel[T]{
		function("Sqrt", vec.Sqrt[T], func(x T) exact { return bitwise(floats.Sqrt(x)) }),
		function("Exp", vec.Exp[T], func(x T) exact {
			root := math.Exp(float64(x) / 2)
			switch value := root * root; {
			case value/2 > float64(floats.Largest[T]()):
				return exact{value: math.Inf(1)}
			case value < float64(floats.SmallestNormal[T]()):
				return exact{value: value, slack: value + leastPositive[T]()}
			default:
				return rounded[T](value, 6)
			}
		}),
		function("Log", vec.Log[T], func(x T) exact {
			if x >= 0.5 && x <= 2 {
				return rounded[T](math.Log1p(float64(x)-1), 4)
			}
			return rounded[T](2*math.Log(math.Sqrt(float64(x))), 6)
		}),
		function("Log1p", vec.Log1p[T], func(x T) exact {
			u := 1 + float64(x)
			switch {
			case u == 1:
				return bitwise(x)
			case x > 1 || x <= -1:
				return rounded[T](math.Log(u), 4)
			}
			return rounded[T](math.Log(u)*(float64(x)/(u-1)), 6) // Kahan's formula
		}),
	}
}

// function is the kernel dst[i] = f(x[i]), on inputs of many sizes.
func function[T vec.Float](name string, run func(dst, x []T), want func(x T) exact) Kernel[T] {
	return Kernel[T]{name, func(in *Inputs[T]) Call[T] {
		x := in.numbers(in.N)
		vec.Scale(x, []T{1, 1, 1e-6, 40, 400}[in.Rand.IntN(5)], x)
		return mapping(func(v [][]T) { run(v[0], v[1]) }, func(i int) exact { return want(x[i]) }, x)
	}}
}
