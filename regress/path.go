package regress

import (
	"context"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// LambdaMax returns the least λ at which the lasso's answer for b is x = 0. That
// is ‖Aᵀb‖∞, with A and b as the model's options make them.
func (s *Solver[T]) LambdaMax(b []T) (T, error) {
	defer s.release()
	if err := s.begin(context.Background(), b, nil); err != nil {
		return 0, err
	}
	l := &s.loss
	l.project(&l.unlimited)
	floats.Clear(s.u)
	l.moveTo(s.u, nil, &l.unlimited)
	l.correlate(&l.unlimited)
	var largest float64
	for j, correlation := range l.correlations {
		largest = max(largest, math.Abs(correlation)/l.ratios[j])
	}
	// Rounding up keeps the answer at exactly 0.
	lambda := T(largest * l.size * (1 + 4*epsilon))
	if float64(lambda) < largest*l.size {
		lambda = T(math.Nextafter32(float32(lambda), float32(math.Inf(1))))
	}
	if !floats.Finite(lambda) {
		return 0, fmt.Errorf("regress: λmax overflows: %w", multistep.ErrNotFinite)
	}
	return lambda, nil
}

// Path solves with the penalty times each of the factors in turn, and stores the
// answers in the rows of xs and in results. For a lasso path, give an [ops.L1]
// with Lambda 1, and the values of λ as factors. Each solve starts from the one
// before and reuses its work, so the path is fastest when the factors descend.
//
// TimeLimit covers the whole path, and MaxIter each solve. Path stops at the
// first error and returns how many solves met the tolerance. Unless the input
// was bad, the next row and result then hold what [Solver.Solve] would have left.
func (s *Solver[T]) Path(ctx context.Context, xs vec.Matrix[T], results []Result, b []T, penalty ops.Operator[T], factors []T) (solved int, err error) {
	if err := checkPath(xs, len(results), s.loss.cols, factors); err != nil {
		return 0, err
	}
	defer s.release()
	if err := s.begin(ctx, b, penalty); err != nil {
		return 0, err
	}
	floats.Clear(s.x)
	for i, factor := range factors {
		if results[i], err = s.solveInto(xs.Row(i), penalty, float64(factor)); err != nil {
			return i, err
		}
	}
	return len(factors), nil
}

func checkPath[T vec.Float](xs vec.Matrix[T], results, cols int, factors []T) error {
	if err := xs.Validate(); err != nil {
		return fmt.Errorf("regress: xs: %w", err)
	}
	if xs.Rows != len(factors) || xs.Cols != cols || results != len(factors) {
		return fmt.Errorf("regress: xs is %d × %d and results has length %d, for %d factors and %d columns of A",
			xs.Rows, xs.Cols, results, len(factors), cols)
	}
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
