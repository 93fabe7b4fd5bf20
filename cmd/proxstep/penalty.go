package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

var (
	penaltyNames = []string{"lasso", "elastic-net", "log-sum", "non-negative", "none", "group-lasso", "ridge"}

	withLambda = []string{"lasso", "elastic-net", "log-sum", "group-lasso"}
	withPath   = slices.Concat(withLambda, []string{"ridge"})
	withBounds = []string{"lasso", "elastic-net", "log-sum", "non-negative", "none", "ridge"}
)

// penaltiesUsing lists the penalties on which each parameter's flag has an effect.
var penaltiesUsing = map[string][]string{
	"lambda": withLambda, "ratio": withLambda,
	"cv": withPath, "folds": withPath, "plot": withPath,
	"lower": withBounds, "upper": withBounds,
	"l2":     {"elastic-net"},
	"theta":  {"log-sum"},
	"groups": {"group-lasso"},
}

type penaltyFlags struct {
	name                     string
	lambda, ratio, l2, theta float64
	lambdaGiven              bool
}

// settle refuses the flags that would have no effect.
func (p *penaltyFlags) settle(given []string) error {
	for _, name := range given {
		if users, ok := penaltiesUsing[name]; ok && !slices.Contains(users, p.name) {
			return fmt.Errorf("-%s does not apply to -penalty %s, only to %s", name, p.name, strings.Join(users, ", "))
		}
	}
	p.lambdaGiven = slices.Contains(given, "lambda")
	return nil
}

// A penaltyFamily is the penalty of the command line, at any λ.
type penaltyFamily[T vec.Float] struct {
	penaltyFlags
	groupSizes   []int
	lower, upper []T // both nil, or neither
}

func (p penaltyFamily[T]) at(lambda float64) ops.Operator[T] {
	var op ops.Operator[T]
	switch p.name {
	case "lasso":
		op = &ops.L1[T]{Lambda: T(lambda)}
	case "elastic-net":
		op = &ops.ElasticNet[T]{L1: T(lambda), L2: T(p.l2)}
	case "ridge":
		op = &ops.ElasticNet[T]{L2: T(lambda)}
	case "log-sum":
		op = &ops.LogSum[T]{Lambda: T(lambda), Theta: T(p.theta)}
	case "group-lasso":
		weights := make([]T, len(p.groupSizes))
		for g, size := range p.groupSizes {
			weights[g] = T(math.Sqrt(float64(size)))
		}
		op = &ops.GroupL2[T]{Lambda: T(lambda), Sizes: p.groupSizes, Weights: weights}
	case "non-negative":
		op = &ops.NonNegative[T]{}
	default:
		op = &ops.L1[T]{}
	}
	if p.lower == nil {
		return op
	}
	return &ops.PerEntry[T]{Op: op, Lower: p.lower, Upper: p.upper}
}

// allowsZero reports whether x = 0 lies within the bounds.
func (p penaltyFamily[T]) allowsZero() bool {
	return p.lower == nil || slices.Max(p.lower) <= 0 && slices.Min(p.upper) >= 0
}

// lambdaMax returns the least λ that holds x at 0. It disregards bounds that
// forbid that point.
func (p penaltyFamily[T]) lambdaMax(solver *regress.Solver[T], b []T) (float64, error) {
	if !slices.Contains(withLambda, p.name) {
		return 0, nil
	}
	if p.groupSizes == nil && (p.lower == nil || !p.allowsZero()) {
		lassoMax, err := solver.LambdaMax(b)
		return p.scaleMax(lassoMax), err
	}
	factor, err := solver.MaxFactor(b, p.at(1))
	return float64(factor), err
}

// scaleMax turns the lasso's λmax into this penalty's: one whose slope at 0 is
// as steep holds every coefficient there.
func (p penaltyFamily[T]) scaleMax(lassoMax T) float64 {
	if p.name == "log-sum" {
		return float64(lassoMax) * p.theta
	}
	return float64(lassoMax)
}

func (p penaltyFamily[T]) chosenLambda(lambdaMax float64) float64 {
	if p.lambdaGiven {
		return p.lambda
	}
	return p.ratio * lambdaMax
}

// chosen returns the operator that -lambda or -ratio asks for, and its description.
func (p penaltyFamily[T]) chosen(lambdaMax float64) (penalty ops.Operator[T], about string, err error) {
	lambda := p.chosenLambda(lambdaMax)
	if !vec.AllFinite([]T{T(lambda), T(p.l2), T(p.theta)}) || T(p.theta) == 0 {
		return nil, "", fmt.Errorf("a parameter of the penalty is out of range for this -precision: λ = %g, l2 = %g, θ = %g", lambda, p.l2, p.theta)
	}
	return p.at(lambda), p.describe(lambda, lambdaMax), nil
}

func (p penaltyFamily[T]) describe(lambda, lambdaMax float64) string {
	about := fmt.Sprintf("%s, λ = %.6g (λmax = %.6g)", p.name, lambda, lambdaMax)
	switch p.name {
	case "elastic-net":
		about += fmt.Sprintf(", l2 = %g", p.l2)
	case "log-sum":
		about += fmt.Sprintf(", θ = %g", p.theta)
	case "group-lasso":
		about += ", " + count(len(p.groupSizes), "group")
	case "ridge":
		about = fmt.Sprintf("ridge, λ = %.6g", lambda)
	case "non-negative":
		about = "non-negative least squares"
	case "none":
		about = "least squares"
	}
	if p.lower != nil {
		about += ", within bounds"
	}
	return about
}
