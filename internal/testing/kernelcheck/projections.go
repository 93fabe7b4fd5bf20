package kernelcheck

import (
	"math"
	"math/big"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// fullPrecision is enough bits to add any float64s without rounding.
const fullPrecision = 2200

func projection[T vec.Float](name string, run func(dst, x []T, budget T), want func(x []T, budget T) []exact) Kernel[T] {
	return Kernel[T]{name, func(in *Inputs[T]) Call[T] {
		x, budget := in.numbers(in.N), in.magnitude()*T(math.Pow(10, float64(in.Rand.IntN(4))))
		if in.Rand.IntN(4) == 0 { // all negative, so that a zero past the end would stand out
			for i := range x {
				x[i] = -floats.Abs(x[i]) - 3
			}
		}
		wanted := want(x, budget)
		return mapping(func(v [][]T) { run(v[0], v[1], budget) }, func(i int) exact { return wanted[i] }, x)
	}}
}

// simplex is the method that sorts.
func simplex[T vec.Float](x []T, budget T) []exact {
	if len(x) == 0 {
		return nil
	}
	if !floats.Finite(slices.Max(x)) || !floats.Finite(budget) {
		return each(len(x), func(int) exact { return exact{value: math.NaN()} })
	}
	sum, level := wide(-budget).SetPrec(fullPrecision), new(big.Float)
	sorted := slices.Sorted(slices.Values(x))
	for i, v := range slices.Backward(sorted) {
		if i < len(x)-1 && wide(v).Cmp(level) <= 0 {
			break
		}
		level.Quo(sum.Add(sum, wide(v)), wide(T(len(x)-i)))
	}
	slack := 8 * (testkit.Epsilon[T]()*float64(budget) + leastPositive[T]())
	return each(len(x), func(i int) exact {
		kept := wide(x[i])
		return exact{value: max(0, narrow(kept.Sub(kept, level))), slack: slack}
	})
}

func l1Ball[T vec.Float](x []T, radius T) []exact {
	magnitudes := make([]T, len(x))
	for i, v := range x {
		magnitudes[i] = floats.Abs(v)
	}
	norm := sumOf[T](len(x), func(i int) (a, b exact) { return given(magnitudes[i]), one })
	inside := norm.value+norm.slack <= float64(radius)
	if inside {
		return each(len(x), func(i int) exact { return bitwise(x[i]) })
	}
	wanted := simplex(magnitudes, radius)
	for i, v := range x {
		// Rounding decides whether a point on the surface is projected.
		if norm.value-norm.slack <= float64(radius) {
			wanted[i].slack += 2 * norm.slack
			if norm == anything {
				wanted[i] = anything
				continue
			}
		}
		wanted[i].value = math.Copysign(wanted[i].value, float64(v))
	}
	return wanted
}
