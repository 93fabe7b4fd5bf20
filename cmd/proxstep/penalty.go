package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

var penaltyNames = []string{"lasso", "elastic-net", "log-sum", "non-negative", "none"}

// penaltiesUsing lists the penalties on which each parameter's flag has an effect.
var penaltiesUsing = map[string][]string{
	"lambda": {"lasso", "elastic-net", "log-sum"},
	"ratio":  {"lasso", "elastic-net", "log-sum"},
	"l2":     {"elastic-net"},
	"theta":  {"log-sum"},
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
	if p.lambdaGiven = slices.Contains(given, "lambda"); p.lambdaGiven && slices.Contains(given, "ratio") {
		return errors.New("give -lambda or -ratio, not both")
	}
	return nil
}

// newPenalty returns the operator and its description. lassoMax is ‖Aᵀb‖∞: a
// penalty whose slope at 0 is that steep holds every coefficient there.
func newPenalty[T vec.Float](p penaltyFlags, lassoMax T) (penalty ops.Operator[T], about string, err error) {
	lambdaMax := float64(lassoMax)
	if p.name == "log-sum" {
		lambdaMax *= p.theta
	}
	if !p.lambdaGiven {
		p.lambda = p.ratio * lambdaMax
	}
	lambda, l2, theta := T(p.lambda), T(p.l2), T(p.theta)
	if !vec.AllFinite([]T{lambda, l2, theta}) || theta == 0 {
		return nil, "", fmt.Errorf("a parameter of the penalty is out of range for this -precision: λ = %g, l2 = %g, θ = %g", p.lambda, p.l2, p.theta)
	}
	about = fmt.Sprintf("%s, λ = %.6g (λmax = %.6g)", p.name, p.lambda, lambdaMax)
	switch p.name {
	case "lasso":
		return &ops.L1[T]{Lambda: lambda}, about, nil
	case "elastic-net":
		return &ops.ElasticNet[T]{L1: lambda, L2: l2}, fmt.Sprintf("%s, l2 = %g", about, p.l2), nil
	case "log-sum":
		return &ops.LogSum[T]{Lambda: lambda, Theta: theta}, fmt.Sprintf("%s, θ = %g", about, p.theta), nil
	case "non-negative":
		return &ops.NonNegative[T]{}, "non-negative least squares", nil
	}
	return &ops.L1[T]{}, "least squares", nil
}
