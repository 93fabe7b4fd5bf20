package regress

import (
	"context"
	"errors"
	"fmt"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A lambdaPath holds the answers for descending values of λ.
type lambdaPath[T vec.Float] struct {
	lambdas []T
	xs      vec.Matrix[T]
	results []Result
	stopped error // why it was cut short
}

func newLambdaPath[T vec.Float](lambdas []T, cols int) *lambdaPath[T] {
	return &lambdaPath[T]{lambdas: lambdas, xs: linalg.NewMatrix[T](len(lambdas), cols), results: make([]Result, len(lambdas))}
}

func (p *lambdaPath[T]) truncate(count int) {
	p.lambdas, p.results = p.lambdas[:count], p.results[:count]
	p.xs.Rows, p.xs.Data = count, p.xs.Data[:count*p.xs.Stride]
}

// solve cuts the path short at a λ that cannot be solved, unless that is the first.
func (p *lambdaPath[T]) solve(ctx context.Context, solver *Solver[T], b []T, penalty ops.Operator[T]) (err error) {
	var solved int
	if _, proportional := linearised(penalty); proportional {
		solved, err = p.follow(ctx, solver.state, b, penalty)
	} else {
		solved, err = p.solveEach(ctx, solver, b, penalty)
	}
	if !isUnsolvable(err) {
		return err
	}
	if solved == 0 {
		return fmt.Errorf("%w, even at the first λ, %.4g", err, p.lambdas[0])
	}
	p.stopped = fmt.Errorf("%w, at λ = %.4g", err, p.lambdas[solved])
	p.truncate(solved)
	return nil
}

// follow is [Solver.Path], but starts each solve of a lasso ahead of the last answer.
func (p *lambdaPath[T]) follow(ctx context.Context, c *call[T], b []T, penalty ops.Operator[T]) (solved int, err error) {
	defer c.end()
	if err := c.begin(ctx, &c.opt, b, penalty); err != nil {
		return 0, err
	}
	clear(c.x)
	for i, lambda := range p.lambdas {
		if i >= 2 && c.Penalty.Lasso && p.lambdas[i-2] > p.lambdas[i-1] {
			p.extrapolate(c, i)
		}
		if p.results[i], err = c.solve(p.xs.Row(i), float64(lambda), i > 0); err != nil {
			return i, err
		}
	}
	return len(p.lambdas), nil
}

// extrapolate moves the solver on to λ number i, along the line through the last two
// answers, which a lasso's path follows between its kinks. No coefficient changes sign.
func (p *lambdaPath[T]) extrapolate(c *call[T], i int) {
	step := min(1, float64((p.lambdas[i-1]-p.lambdas[i])/(p.lambdas[i-2]-p.lambdas[i-1])))
	earlier, last := p.xs.Row(i-2), p.xs.Row(i-1)
	for _, j := range c.Support {
		if growth := 1 + step*(1-float64(earlier[j]/last[j])); growth > 0 && growth <= 2 {
			c.U[j] *= growth
		}
	}
	c.smooth.moveTo()
}

// isUnsolvable tells an error that belongs to one λ from bad input or an interruption.
func isUnsolvable(err error) bool {
	return errors.Is(err, multistep.ErrUnbounded) || errors.Is(err, multistep.ErrDiverged) ||
		errors.Is(err, multistep.ErrStalled) || errors.Is(err, multistep.ErrMaxIter)
}

// solveEach is [Solver.Path] for a penalty whose shape changes with λ.
func (p *lambdaPath[T]) solveEach(ctx context.Context, solver *Solver[T], b []T, penalty ops.Operator[T]) (solved int, err error) {
	clear(p.xs.Row(0))
	for i, lambda := range p.lambdas {
		copy(p.xs.Row(i), p.xs.Row(max(0, i-1)))
		if lambda > 0 {
			p.results[i], err = solver.Solve(ctx, p.xs.Row(i), b, atLambda(penalty, lambda))
		} else { // which ops.Scaled refuses
			_, err = solver.Path(ctx, linalg.Rows(p.xs, i, i+1), p.results[i:i+1], b, penalty, p.lambdas[i:i+1])
		}
		if err != nil {
			return i, err
		}
	}
	return len(p.lambdas), nil
}
