package multistep

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A closedForm turns an operator into the Shrinkage that the fused pass applies.
// It points at the operator's own fields, so noticing a change costs each step
// two comparisons.
type closedForm[T vec.Float] struct {
	kind          closedFormKind
	first, second *T

	builtFirst, builtSecond T // the fields behind the pass's Prox
}

type closedFormKind uint8

const (
	noClosedForm    closedFormKind = iota
	elasticNetForm                 // the weights of ‖x‖₁ and of ½‖x‖²
	nonNegativeForm                // the weight of ‖x‖₁
	boxForm                        // the lower and the upper bound
	logSumForm                     // Lambda and Theta
)

// closedFormOf goes by concrete type: an operator that embeds one of these may
// have its own Prox.
func closedFormOf[T vec.Float](h ops.Operator[T]) closedForm[T] {
	var zero T
	switch h := h.(type) {
	case nil:
		return closedForm[T]{kind: elasticNetForm, first: &zero, second: &zero}
	case *ops.L1[T]:
		return closedForm[T]{kind: elasticNetForm, first: &h.Lambda, second: &zero}
	case *ops.ElasticNet[T]:
		return closedForm[T]{kind: elasticNetForm, first: &h.L1, second: &h.L2}
	case *ops.SquaredL2[T]:
		return closedForm[T]{kind: elasticNetForm, first: &zero, second: &h.Lambda}
	case *ops.Box[T]:
		return closedForm[T]{kind: boxForm, first: &h.Lower, second: &h.Upper}
	case *ops.NonNegative[T]:
		return closedForm[T]{kind: nonNegativeForm, first: &zero, second: &zero}
	case *ops.NonNegativeL1[T]:
		return closedForm[T]{kind: nonNegativeForm, first: &h.Lambda, second: &zero}
	case *ops.LogSum[T]:
		return closedForm[T]{kind: logSumForm, first: &h.Lambda, second: &h.Theta}
	default:
		return closedForm[T]{}
	}
}

// expire forces a rebuild, since a bound of −0 compares equal to one of 0. Other
// forms are kept from run to run: the log-sum one is dear to build.
func (c *closedForm[T]) expire(pass *vec.Step[T]) {
	if c.kind == boxForm {
		pass.Size = 0
	}
}

// current reports whether pass holds the operator's prox for a positive step.
func (c *closedForm[T]) current(pass *vec.Step[T], step T) bool {
	return *c.first == c.builtFirst && *c.second == c.builtSecond && step == pass.Size
}

func (c *closedForm[T]) rebuild(pass *vec.Step[T], step T) {
	first, second, infinity := *c.first, *c.second, floats.Inf[T]()
	switch c.kind {
	case elasticNetForm:
		pass.Prox = vec.SoftShrinkage(step*first, 1/(1+step*second), -infinity, infinity)
	case nonNegativeForm:
		pass.Prox = vec.SoftShrinkage(step*first, 1, 0, infinity)
	case boxForm:
		pass.Prox = vec.SoftShrinkage(0, 1, first, second)
	default:
		pass.Prox = vec.LogSumShrinkage(step*first, second)
	}
	c.builtFirst, c.builtSecond, pass.Size = first, second, step
}
