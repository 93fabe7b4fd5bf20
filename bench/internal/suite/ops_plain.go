package suite

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// The plain versions are what one would write without the library, for a step
// of 1. They work out their constants once, branch rather than call the slower
// built-in min and max, and do not allocate.

func plainClamp[T vec.Float](v, lower, upper T) T {
	switch {
	case v < lower:
		return lower
	case v > upper:
		return upper
	}
	return v
}

// A proxContest is an operator and its plain version.
type proxContest[T vec.Float] struct {
	name  string
	op    ops.Operator[T]
	plain func(dst, x []T)
}

func elementwiseContests[T vec.Float](n int) []proxContest[T] {
	const lambda, gamma, theta = 0.5, 3.0, 1.0
	upper, lower := make([]T, n), make([]T, n)
	for i := range upper {
		upper[i] = T(1+i%7) / 4
		lower[i] = -upper[i]
	}
	return []proxContest[T]{
		{"L1", &ops.L1[T]{Lambda: lambda}, func(dst, x []T) {
			for i, v := range x {
				dst[i] = peers.Soft(v, lambda)
			}
		}},
		{"WeightedL1", &ops.WeightedL1[T]{Lambda: lambda, Weights: upper}, func(dst, x []T) {
			for i, v := range x {
				dst[i] = peers.Soft(v, lambda*upper[i])
			}
		}},
		{"NonNegativeL1", &ops.NonNegativeL1[T]{Lambda: lambda}, func(dst, x []T) {
			for i, v := range x {
				if v -= lambda; v < 0 {
					v = 0
				}
				dst[i] = v
			}
		}},
		{"ElasticNet", &ops.ElasticNet[T]{L1: lambda, L2: lambda}, func(dst, x []T) {
			for i, v := range x {
				dst[i] = peers.Soft(v, lambda) * (1 / (1 + lambda))
			}
		}},
		{"SquaredL2", &ops.SquaredL2[T]{Lambda: lambda}, func(dst, x []T) {
			for i, v := range x {
				dst[i] = v * (1 / (1 + lambda))
			}
		}},
		{"Huber", &ops.Huber[T]{Lambda: lambda, Delta: 1}, func(dst, x []T) {
			for i, v := range x {
				dst[i] = v - lambda*plainClamp(v*(1/(1+lambda)), -1, 1)
			}
		}},
		{"L0", &ops.L0[T]{Lambda: lambda}, func(dst, x []T) {
			for i, v := range x {
				if -1 <= v && v <= 1 { // √(2·lambda)
					v = 0
				}
				dst[i] = v
			}
		}},
		{"LogSum", &ops.LogSum[T]{Lambda: lambda, Theta: theta}, func(dst, x []T) {
			for i, v := range x {
				u := 0.0
				if a := math.Abs(float64(v)); a > lambda/theta {
					root := math.Sqrt((a-theta)*(a-theta) + 4*(a*theta-lambda))
					if u = (a - theta + root) / 2; a < theta { // that cancels, and ops.LogSum does not
						u = 2 * (a*theta - lambda) / (theta - a + root)
					}
					u = math.Copysign(u, float64(v))
				}
				dst[i] = T(u)
			}
		}},
		{"MCP", &ops.MCP[T]{Lambda: lambda, Gamma: gamma}, func(dst, x []T) {
			for i, v := range x {
				if -gamma*lambda <= v && v <= gamma*lambda {
					v = peers.Soft(v, lambda) * (gamma / (gamma - 1))
				}
				dst[i] = v
			}
		}},
		{"SCAD", &ops.SCAD[T]{Lambda: lambda, Gamma: gamma}, func(dst, x []T) {
			for i, v := range x {
				if -2*lambda <= v && v <= 2*lambda {
					v = peers.Soft(v, lambda)
				} else if -gamma*lambda <= v && v <= gamma*lambda {
					v = peers.Soft(v, gamma*lambda/(gamma-1)) * ((gamma - 1) / (gamma - 2))
				}
				dst[i] = v
			}
		}},
		{"Box", &ops.Box[T]{Lower: -1, Upper: 1}, func(dst, x []T) {
			for i, v := range x {
				dst[i] = plainClamp(v, -1, 1)
			}
		}},
		{"BoxEach", &ops.BoxEach[T]{Lower: lower, Upper: upper}, func(dst, x []T) {
			for i, v := range x {
				dst[i] = plainClamp(v, lower[i], upper[i])
			}
		}},
		{"NonNegative", &ops.NonNegative[T]{}, func(dst, x []T) {
			for i, v := range x {
				if v < 0 {
					v = 0
				}
				dst[i] = v
			}
		}},
	}
}

// levelBySorting sorts values, and returns the level above which they add up to 1.
func levelBySorting[T vec.Float](values []T) (level T) {
	slices.Sort(values)
	var sum, count T
	for _, v := range slices.Backward(values) {
		if count > 0 && v <= level {
			break
		}
		sum, count = sum+v, count+1
		level = (sum - 1) / count
	}
	return level
}

func projectionContests[T vec.Float]() []proxContest[T] {
	return []proxContest[T]{
		{"Simplex", &ops.Simplex[T]{Sum: 1}, func(dst, x []T) {
			copy(dst, x)
			level := levelBySorting(dst)
			for i, v := range x {
				if v -= level; v < 0 {
					v = 0
				}
				dst[i] = v
			}
		}},
		{"L1Ball", &ops.L1Ball[T]{Radius: 1}, func(dst, x []T) {
			for i, v := range x {
				dst[i] = T(math.Abs(float64(v)))
			}
			level := max(0, levelBySorting(dst))
			for i, v := range x {
				dst[i] = peers.Soft(v, level)
			}
		}},
	}
}
