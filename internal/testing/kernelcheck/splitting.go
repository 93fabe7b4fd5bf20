package kernelcheck

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/splitting"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// SplittingKernels returns every kernel of package splitting.
func SplittingKernels[T vec.Float]() []Kernel[T] {
	return []Kernel[T]{{"Descend", descend[T]}, {"AscendInBox", ascendInBox[T]}, {"AscendInDiscs", ascendInDiscs[T]}}
}

func descend[T vec.Float](in *Inputs[T]) Call[T] {
	step, x, gradient, last := in.number(), in.numbers(in.N), in.numbers(in.N), in.numbers(in.N)
	next := func(i int) exact { return combine[T](given(-step), given(gradient[i]), given(x[i])) }
	leader := func(i int) exact { return combine[T](one, difference[T](next(i), given(last[i])), given(x[i])) }
	return Call[T]{
		Operands: [][]T{junk[T](in.N), junk[T](in.N), x, gradient, last}, InPlace: []int{3},
		Run:     func(v [][]T, _ *[3]T) { splitting.Descend(v[0], v[1], v[2], v[3], v[4], step) },
		written: [][]exact{each(in.N, next), each(in.N, leader)},
	}
}

func ascendInBox[T vec.Float](in *Inputs[T]) Call[T] {
	step, radius, p, slope := in.number(), T(in.Rand.IntN(3)), in.numbers(in.N), in.numbers(in.N)
	return mapping(func(v [][]T) { splitting.AscendInBox(v[0], v[1], v[2], step, radius) }, func(i int) exact {
		v := combine[T](given(step), given(slope[i]), given(p[i]))
		v.value = max(-float64(radius), min(v.value, float64(radius)))
		return v
	}, p, slope)
}

func ascendInDiscs[T vec.Float](in *Inputs[T]) Call[T] {
	n := in.N
	step, radius, p, slope := in.number(), T(0.25+2*in.Rand.Float64()), in.numbers(2*n), in.numbers(2*n)
	moved := func(i int) exact { return combine[T](given(step), given(slope[i]), given(p[i])) }
	return mapping(func(v [][]T) { splitting.AscendInDiscs(v[0], v[1], v[2], step, radius) }, func(i int) exact {
		own, other := moved(i), moved((i+n)%(2*n))
		length := math.Hypot(own.value, other.value) / float64(radius)
		switch {
		case math.IsNaN(own.value):
			return own
		case own == anything || other == anything || !(length < float64(floats.Sqrt(floats.Largest[T]()))/2):
			return anything
		}
		// A projection brings no two points further apart.
		value := own.value / max(1, length)
		return exact{value: value, slack: own.slack + other.slack + 6*(testkit.Epsilon[T]()*math.Abs(value)+leastPositive[T]())}
	}, p, slope)
}
