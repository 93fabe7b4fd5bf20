package worker

import (
	"context"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
)

// prepareGradient fits a logistic task as a checkout must if its regress cannot:
// by proximal gradient, with default options.
func (j *Job) prepareGradient(float64) (func() error, error) {
	loss, err := j.logistic()
	if err != nil {
		return nil, err
	}
	step, err := multistep.NewProxGradient(loss, j.penalties[0], 0)
	if err != nil {
		return nil, err
	}
	solver, err := multistep.New(step, multistep.Options{})
	if err != nil {
		return nil, err
	}
	x, _ := j.task.Fit(j.Answer, 0)
	return func() error {
		clear(x)
		result, err := solver.Solve(context.Background(), x)
		j.Iterations = result.Iterations
		return err
	}, nil
}

func (j *Job) logistic() (*ops.Logistic[float64], error) {
	if j.task.A.ColStart != nil {
		return ops.NewSparseLogistic(j.task.A.Sparse(), j.task.Responses)
	}
	return ops.NewLogistic(j.dense, j.task.Responses)
}
