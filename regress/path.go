package regress

import (
	"cmp"
	"context"
	"fmt"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// Path solves with the penalty times each of the factors in turn, and stores the
// answers in the rows of xs and in results. For a lasso path, give an [ops.L1]
// with Lambda 1, and the values of λ as factors. Each solve starts from the one
// before and reuses its work, so the path is fastest when the factors descend.
//
// TimeLimit covers the whole path, and MaxIter each solve. Path stops at the
// first error and returns how many solves met the tolerance. Unless the input
// was bad, the next row and result then hold what [Solver.Solve] would have left.
func (s *Solver[T]) Path(ctx context.Context, xs vec.Matrix[T], results []Result, b []T, penalty ops.Operator[T], factors []T) (solved int, err error) {
	c, err := s.open()
	if err != nil {
		return 0, err
	}
	if err := cmp.Or(checkAnswers(xs, len(results), len(c.x), len(factors), "factors"), checkFactors(factors)); err != nil {
		return 0, err
	}
	defer c.end()
	if err := c.begin(ctx, &c.opt, b, penalty); err != nil {
		return 0, err
	}
	floats.Clear(c.x)
	for i, factor := range factors {
		if i >= 2 {
			c.extrapolate(xs.Row(i-2), xs.Row(i-1), factors[i-2:i+1])
		}
		if results[i], err = c.solve(xs.Row(i), float64(factor), i > 0); err != nil {
			return i, err
		}
	}
	return len(factors), nil
}

// extrapolate moves a lasso ahead of its last answer, since its path is straight between
// kinks. The factors are those of the two answers and the next. No coefficient changes sign.
func (c *call[T]) extrapolate(earlier, last, factors []T) {
	if !c.Penalty.Lasso || !(factors[0] > factors[1] && factors[1] > factors[2]) {
		return
	}
	step := min(1, (factors[1]-factors[2])/(factors[0]-factors[1]))
	for _, j := range c.Support {
		if growth := float64(1 + step*(1-earlier[j]/last[j])); growth > 0 && growth <= 2 {
			c.U[j] *= growth
		}
	}
	c.smooth.moveTo()
}

// checkAnswers checks the room for count answers.
func checkAnswers[T vec.Float](xs vec.Matrix[T], results, cols, count int, of string) error {
	if err := xs.Validate(); err != nil {
		return fmt.Errorf("regress: xs: %w", err)
	}
	if xs.Rows != count || xs.Cols != cols || results != count {
		return fmt.Errorf("regress: xs is %d × %d and results has length %d, for %d %s and %d columns of A",
			xs.Rows, xs.Cols, results, count, of, cols)
	}
	return nil
}

func checkFactors[T vec.Float](factors []T) error {
	for i, factor := range factors {
		if !floats.Finite(factor) {
			return fmt.Errorf("regress: factors[%d] is %v: %w", i, factor, multistep.ErrNotFinite)
		}
		if factor < 0 {
			return fmt.Errorf("regress: factors[%d] is %v, want at least 0", i, factor)
		}
	}
	return nil
}
