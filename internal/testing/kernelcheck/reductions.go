package kernelcheck

import (
	"math"
	"math/big"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

func reductions[T vec.Float]() []Kernel[T] {
	return []Kernel[T]{
		binary("Dot", vec.Dot[T], func(x, y []T) exact {
			return sumOf[T](len(x), func(i int) (a, b exact) { return given(x[i]), given(y[i]) })
		}),
		unary("Sum", vec.Sum[T], func(x []T) exact {
			return sumOf[T](len(x), func(i int) (a, b exact) { return given(x[i]), one })
		}),
		unary("Norm1", vec.Norm1[T], func(x []T) exact {
			return sumOf[T](len(x), func(i int) (a, b exact) { return given(floats.Abs(x[i])), one })
		}),
		unary("NormInf", vec.NormInf[T], func(x []T) exact {
			var top T
			for _, v := range x {
				if floats.IsNaN(v) || floats.Abs(v) > top {
					top = floats.Abs(v)
				}
			}
			return bitwise(top)
		}),
		unary("Norm2", vec.Norm2[T], func(x []T) exact {
			return distance(x, make([]T, len(x)))
		}),
		binary("Distance", vec.Distance[T], distance[T]),
		unary("AllFinite", func(x []T) T { return indicator[T](vec.AllFinite(x)) }, func(x []T) exact {
			finite := true
			for _, v := range x {
				finite = finite && !math.IsInf(float64(v), 0) && !math.IsNaN(float64(v))
			}
			return given(indicator[T](finite))
		}),
	}
}

func unary[T vec.Float](name string, run func(x []T) T, want func(x []T) exact) Kernel[T] {
	return Kernel[T]{name, func(in *Inputs[T]) Call[T] {
		x := in.numbers(in.N)
		return Call[T]{
			Operands: [][]T{x},
			Run:      func(v [][]T, results *[3]T) { results[0] = run(v[0]) },
			results:  []exact{want(x)},
		}
	}}
}

func binary[T vec.Float](name string, run func(x, y []T) T, want func(x, y []T) exact) Kernel[T] {
	return Kernel[T]{name, func(in *Inputs[T]) Call[T] {
		x, y := in.numbers(in.N), in.numbers(in.N)
		return Call[T]{
			Operands: [][]T{x, y},
			Run:      func(v [][]T, results *[3]T) { results[0] = run(v[0], v[1]) },
			results:  []exact{want(x, y)},
		}
	}}
}

func indicator[T vec.Float](condition bool) T {
	if condition {
		return 1
	}
	return 0
}

// wide returns v with 256 bits of precision, and an exponent that never overflows.
func wide[T vec.Float](v T) *big.Float { return new(big.Float).SetPrec(256).SetFloat64(float64(v)) }

// narrow rounds v to a float64, or to the largest if it overflows.
func narrow(v *big.Float) float64 {
	f, _ := v.Float64()
	return max(-math.MaxFloat64, min(f, math.MaxFloat64))
}

func distance[T vec.Float](x, y []T) exact {
	squares, special := wide(0.0), 0.0
	for i := range x {
		if !floats.Finite(x[i]) || !floats.Finite(y[i]) {
			special += math.Abs(float64(x[i] - y[i]))
			continue
		}
		gap := wide(x[i])
		gap.Sub(gap, wide(y[i]))
		squares.Add(squares, gap.Mul(gap, gap))
	}
	if special != 0 {
		return exact{value: special}
	}
	return rounded[T](narrow(squares.Sqrt(squares)), float64(len(x)+4)/2)
}
