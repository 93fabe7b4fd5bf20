package regress

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// LambdaMax returns the least λ at which the lasso's answer for b is x = 0. For the
// squared error that is ‖Aᵀb‖∞, with A and b as the model's options make them.
func (s *Solver[T]) LambdaMax(b []T) (T, error) {
	c, err := s.open()
	if err != nil {
		return 0, err
	}
	c.unit.Lambda = 1
	return s.MaxFactor(b, &c.unit)
}

var errNoMaxFactor = errors.New("regress: no multiple of the penalty holds its coefficients at 0: " +
	"that takes a kink at 0, as L1 has and a ridge has not, and bounds that allow 0")

// MaxFactor returns the least multiple of the penalty at which every penalised
// coefficient is 0: the first of the factors that are worth giving to [Solver.Path].
// Coefficients with no penalty are fitted first, and constraints stand. For a
// nonconvex penalty it is the least at which a solve from 0 stays there.
//
// It is 0 if nothing is penalised, and an error if no multiple is enough, as for a
// ridge. The solver's Tol and limits do not apply.
func (s *Solver[T]) MaxFactor(b []T, penalty ops.Operator[T]) (T, error) {
	c, err := s.open()
	if err != nil {
		return 0, err
	}
	defer c.end()
	if err := c.begin(context.Background(), &Options{MaxIter: defaultMaxIter}, b, penalty); err != nil {
		return 0, err
	}
	factor, err := c.maxFactor()
	if err != nil {
		return 0, err
	}
	return roundUp[T](factor)
}

func (c *call[T]) maxFactor() (float64, error) {
	floats.Clear(c.x)
	if err := c.start(1, false); err != nil {
		return 0, err
	}
	// The margin covers the difference between this arithmetic and that of a solve.
	margin := 16 * epsilon
	if p := c.Penalty; !p.Lasso || p.HasUnpenalised {
		switch held, ok := p.Hold(); {
		case !ok:
			return 0, errNoMaxFactor
		case held == 0:
			return 0, nil
		}
		if _, err := c.minimise(thoroughly); err != nil {
			return 0, err
		}
		if err := c.translate(1); err != nil {
			return 0, err
		}
		margin = 1e-10
	}
	if c.selector.Screens() {
		c.View.Dots(c.Correlations, &c.Residual, nil)
	} else {
		c.smooth.correlate()
	}
	factor := c.Penalty.Threshold(c.Correlations, c.curvature)
	if math.IsInf(factor, 1) {
		return 0, errNoMaxFactor
	}
	return factor * (1 + margin), nil
}

func roundUp[T vec.Float](factor float64) (T, error) {
	rounded := T(factor)
	if float64(rounded) < factor {
		rounded = T(math.Nextafter32(float32(rounded), float32(math.Inf(1))))
	}
	if !floats.Finite(rounded) {
		return 0, fmt.Errorf("regress: λmax overflows: %w", multistep.ErrNotFinite)
	}
	return rounded, nil
}
