package opstest

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func separablePenalties[T vec.Float]() []Entry[T] {
	return []Entry[T]{
		{Name: "L1", Make: makeL1[T]},
		{Name: "SquaredL2", Make: makeSquaredL2[T]},
		{Name: "ElasticNet", Make: makeElasticNet[T]},
		{Name: "WeightedL1", Make: makeWeightedL1[T]},
		{Name: "NonNegativeL1", Make: makeNonNegativeL1[T]},
		{Name: "Huber", Make: makeHuber[T]},
		{Name: "L0", Kind: NonconvexPenalty, Narrow: true, Make: makeL0[T]},
		{Name: "LogSum", Kind: NonconvexPenalty, Narrow: true, Make: makeLogSum[T]},
		{Name: "MCP", Kind: NonconvexPenalty, Make: makeMCP[T]},
		{Name: "SCAD", Kind: NonconvexPenalty, Make: makeSCAD[T]},
	}
}

func elasticNet(l1, l2 float64) scalarPenalty {
	return scalarPenalty{
		value: func(a float64) float64 { return l1*a + l2*a*a/2 },
		slope: func(a float64) float64 { return l1 + l2*a },
	}
}

func makeL1[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda := weight(rng)
	return separable(&ops.L1[T]{Lambda: T(lambda) * scale}, elasticNet(lambda, 0))
}

func makeSquaredL2[T vec.Float](rng *rand.Rand, _ int, _ T) Case[T] {
	lambda := weight(rng)
	return separable(&ops.SquaredL2[T]{Lambda: T(lambda)}, elasticNet(0, lambda))
}

func makeElasticNet[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	l1, l2 := weight(rng), weight(rng)
	return separable(&ops.ElasticNet[T]{L1: T(l1) * scale, L2: T(l2)}, elasticNet(l1, l2))
}

func makeWeightedL1[T vec.Float](rng *rand.Rand, n int, scale T) Case[T] {
	lambda, weights := weight(rng), draw(rng, n, weight)
	return Case[T]{
		Op: &ops.WeightedL1[T]{Lambda: T(lambda), Weights: atScale(weights, scale)},
		Prox: func(x []float64, step float64) []float64 {
			return mapped(x, func(i int, v float64) float64 { return soft(v, step*lambda*weights[i]) })
		},
		Value: func(x []float64) float64 { return lambda * dot(weights, magnitudes(x)) },
	}
}

func makeNonNegativeL1[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda := weight(rng)
	return Case[T]{
		Op: &ops.NonNegativeL1[T]{Lambda: T(lambda) * scale},
		Prox: func(x []float64, step float64) []float64 {
			return mapped(x, func(_ int, v float64) float64 { return max(0, v-step*lambda) })
		},
		Value: func(x []float64) float64 {
			if len(x) > 0 && slices.Min(x) < 0 {
				return math.Inf(1)
			}
			return lambda * norm1(x)
		},
	}
}

func makeHuber[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda, delta := weight(rng), positive(rng)
	return separable(&ops.Huber[T]{Lambda: T(lambda), Delta: T(delta) * scale}, scalarPenalty{
		value: func(a float64) float64 {
			if a <= delta {
				return lambda * a * a / 2
			}
			return lambda * (delta*a - delta*delta/2)
		},
		slope: func(a float64) float64 { return lambda * min(a, delta) },
	})
}

func makeL0[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda := weight(rng)
	return separable(&ops.L0[T]{Lambda: T(lambda) * scale * scale}, scalarPenalty{
		value: func(a float64) float64 {
			if a == 0 {
				return 0
			}
			return lambda
		},
		slope: func(float64) float64 { return 0 },
	})
}

func makeLogSum[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda, theta := weight(rng), positive(rng)
	return separable(&ops.LogSum[T]{Lambda: T(lambda) * scale * scale, Theta: T(theta) * scale}, scalarPenalty{
		value: func(a float64) float64 { return lambda * math.Log1p(a/theta) },
		slope: func(a float64) float64 { return lambda / (theta + a) },
		bends: func(step float64) []float64 { return []float64{math.Sqrt(step*lambda) - theta} },
	})
}

func makeMCP[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda, gamma := weight(rng), positive(rng)
	return separable(&ops.MCP[T]{Lambda: T(lambda) * scale, Gamma: T(gamma)}, scalarPenalty{
		value: func(a float64) float64 {
			if a <= gamma*lambda {
				return lambda*a - a*a/(2*gamma)
			}
			return gamma * lambda * lambda / 2
		},
		slope: func(a float64) float64 { return max(0, lambda-a/gamma) },
		bends: func(float64) []float64 { return []float64{gamma * lambda} },
	})
}

func makeSCAD[T vec.Float](rng *rand.Rand, _ int, scale T) Case[T] {
	lambda, gamma := weight(rng), 2+positive(rng)
	return separable(&ops.SCAD[T]{Lambda: T(lambda) * scale, Gamma: T(gamma)}, scalarPenalty{
		value: func(a float64) float64 {
			switch {
			case a <= lambda:
				return lambda * a
			case a <= gamma*lambda:
				return (2*gamma*lambda*a - a*a - lambda*lambda) / (2 * (gamma - 1))
			}
			return (gamma + 1) * lambda * lambda / 2
		},
		slope: func(a float64) float64 { return min(lambda, max(0, gamma*lambda-a)/(gamma-1)) },
		bends: func(float64) []float64 { return []float64{lambda, gamma * lambda} },
	})
}
