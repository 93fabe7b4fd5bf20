package kernelcheck

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// mapping is a call that writes dst, its first operand, from the inputs after it.
func mapping[T vec.Float](run func(v [][]T), want func(i int) exact, inputs ...[]T) Call[T] {
	n := len(inputs[0])
	c := Call[T]{
		Operands: append([][]T{junk[T](n)}, inputs...),
		Run:      func(v [][]T, _ *[3]T) { run(v) },
		written:  [][]exact{each(n, want)},
	}
	for i := range inputs {
		c.InPlace = append(c.InPlace, i+1)
	}
	return c
}

func elementwise[T vec.Float]() []Kernel[T] {
	return []Kernel[T]{
		{"Axpy", func(in *Inputs[T]) Call[T] {
			alpha, x, y := in.number(), in.numbers(in.N), in.numbers(in.N)
			return mapping(func(v [][]T) { vec.Axpy(v[0], alpha, v[1], v[2]) },
				func(i int) exact { return combine[T](given(alpha), given(x[i]), given(y[i])) }, x, y)
		}},
		// IEEE 754 defines a single operation as the exact result, rounded.
		{"Scale", func(in *Inputs[T]) Call[T] {
			alpha, x := in.number(), in.numbers(in.N)
			return mapping(func(v [][]T) { vec.Scale(v[0], alpha, v[1]) }, func(i int) exact { return bitwise(alpha * x[i]) }, x)
		}},
		{"Shift", func(in *Inputs[T]) Call[T] {
			offset, x := in.number(), in.numbers(in.N)
			return mapping(func(v [][]T) { vec.Shift(v[0], v[1], offset) }, func(i int) exact { return bitwise(x[i] + offset) }, x)
		}},
		{"Mul", func(in *Inputs[T]) Call[T] {
			x, y := in.numbers(in.N), in.numbers(in.N)
			return mapping(func(v [][]T) { vec.Mul(v[0], v[1], v[2]) }, func(i int) exact { return bitwise(x[i] * y[i]) }, x, y)
		}},
		{"Div", func(in *Inputs[T]) Call[T] {
			x, y := in.numbers(in.N), in.numbers(in.N)
			return mapping(func(v [][]T) { vec.Div(v[0], v[1], v[2]) }, func(i int) exact { return bitwise(x[i] / y[i]) }, x, y)
		}},
		{"Mix", func(in *Inputs[T]) Call[T] {
			weights, xs := in.mix()
			return mapping(func(v [][]T) { vec.Mix(v[0], weights, v[1:]) }, func(i int) exact {
				return sumOf[T](len(xs), func(j int) (a, b exact) { return given(weights[j]), given(xs[j][i]) })
			}, xs...)
		}},
		{"MixAffine", func(in *Inputs[T]) Call[T] {
			weights, xs := in.mix()
			return mapping(func(v [][]T) { vec.MixAffine(v[0], weights, v[1:]) }, func(i int) exact {
				return affineMix(weights, xs, i, given(xs[len(xs)-1][i]))
			}, xs...)
		}},
		{"LogisticLoss", logistic[T]},
	}
}

func (in *Inputs[T]) mix() (weights []T, xs [][]T) {
	for range max(1, in.Rows) {
		xs = append(xs, in.numbers(in.N))
	}
	return in.numbers(len(xs)), xs
}

// affineMix mixes entry i of the first len(weights)−1 of xs with last.
func affineMix[T vec.Float](weights []T, xs [][]T, i int, last exact) exact {
	correction := sumOf[T](len(weights)-1, func(j int) (a, b exact) {
		return given(weights[j]), difference[T](given(xs[j][i]), last)
	})
	return combine[T](one, correction, last)
}

func logistic[T vec.Float](in *Inputs[T]) Call[T] {
	z, labels := in.numbers(in.N), in.numbers(in.N)
	spread := T(math.Pow(10, float64(in.Rand.IntN(4))))
	for i := range z {
		z[i] *= spread
	}
	// What the kernel may drop, for being close to subnormal.
	negligible := 2 * float64(floats.SmallestNormal[T]())
	approximately := func(v float64) exact {
		e := rounded[T](v, 6)
		e.slack += negligible
		return e
	}
	margin := func(i int) float64 { return float64(T(labels[i] * z[i])) }
	c := mapping(nil, func(i int) exact {
		miss := approximately(1 / (1 + math.Exp(margin(i))))
		return combine[T](given(-labels[i]), miss, exact{})
	}, z, labels)
	c.Run = func(v [][]T, results *[3]T) { results[0] = vec.LogisticLoss(v[0], v[1], v[2]) }
	c.results = []exact{sumOf[T](in.N, func(i int) (a, b exact) {
		if margin(i) < -40 {
			return approximately(-margin(i)), one
		}
		return approximately(math.Log1p(math.Exp(-margin(i)))), one
	})}
	return c
}
