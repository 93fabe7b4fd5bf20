package opstest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// asymmetricPenalties returns the separable penalties that depend on the signs.
func asymmetricPenalties[T vec.Float]() []Entry[T] {
	return []Entry[T]{
		{Name: "Hinge", Unitless: true, Make: func(rng *rand.Rand, n int, _ T) Case[T] {
			lambda := weight(rng)
			return asHinge(&ops.Hinge[T]{Lambda: T(lambda)}, lambda, slices.Repeat([]float64{1}, n))
		}},
		{Name: "HingeWithLabels", Unitless: true, Make: func(rng *rand.Rand, n int, _ T) Case[T] {
			lambda, labels := weight(rng), draw(rng, n, func(rng *rand.Rand) float64 { return float64(2*rng.IntN(2) - 1) })
			return asHinge(&ops.Hinge[T]{Lambda: T(lambda), Labels: testkit.Convert[T](labels)}, lambda, labels)
		}},
		{Name: "Quantile", Make: makeQuantile[T]},
		{Name: "LogBarrier", Narrow: true, Make: makeLogBarrier[T]},
		{Name: "Entropy", Unitless: true, Make: makeEntropy[T]},
	}
}

// convexSum is the case of Σ value(i, x[i]) for entries from least up. The prox finds
// by bisection where the objective starts to rise.
func convexSum[T vec.Float](op ops.Operator[T], least float64, value, slope func(i int, u float64) float64) Case[T] {
	return Case[T]{
		Op: op,
		Prox: func(x []float64, step float64) []float64 {
			return mapped(x, func(i int, v float64) float64 {
				return bisect(max(least, -largestMultiplier), largestMultiplier, func(u float64) bool { return u-v+step*slope(i, u) >= 0 })
			})
		},
		Value: func(x []float64) float64 {
			if slices.ContainsFunc(x, func(v float64) bool { return v < least }) {
				return math.Inf(1)
			}
			return sum(x, value)
		},
	}
}

func asHinge[T vec.Float](op ops.Operator[T], lambda float64, labels []float64) Case[T] {
	value := func(i int, u float64) float64 { return lambda * max(0, 1-labels[i]*u) }
	return convexSum(op, math.Inf(-1), value, func(i int, u float64) float64 {
		if labels[i]*u < 1 {
			return -lambda * labels[i]
		}
		return 0
	})
}

func makeQuantile[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda, level := weight(rng), float64(rng.IntN(9))/8
	slope := func(_ int, u float64) float64 {
		if u < 0 {
			return lambda * (level - 1)
		}
		return lambda * level
	}
	op := &ops.Quantile[T]{Lambda: T(lambda) * scale, Level: T(level)}
	return convexSum(op, math.Inf(-1), func(i int, u float64) float64 { return u * slope(i, u) }, slope)
}

func makeLogBarrier[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda := positive(rng)
	return convexSum(&ops.LogBarrier[T]{Lambda: T(lambda) * scale * scale}, 0,
		func(_ int, u float64) float64 { return -lambda * math.Log(u) },
		func(_ int, u float64) float64 { return -lambda / u })
}

func makeEntropy[T vec.Float](rng *rand.Rand, _ int, _ T) Case[T] {
	lambda := weight(rng)
	return convexSum(&ops.Entropy[T]{Lambda: T(lambda)}, 0,
		func(_ int, u float64) float64 { return lambda * math.Log(max(u, 1e-300)) * u },
		func(_ int, u float64) float64 { return lambda * (1 + math.Log(u)) })
}
