package design

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// prepareColumn weighs and centres a whole column in place, and records it. The
// scratch is as long, and is used only to standardise without an intercept.
func (m *Matrix) prepareColumn(j int, column, scratch []float64) error {
	if m.Intercept {
		mean, spread := m.centre(column)
		return m.normalise(j, column, mean, spread, spread)
	}
	var spread float64
	if m.Standardize {
		floats.Copy(scratch, column)
		_, spread = m.centre(scratch)
	}
	m.Samples.Weigh(column)
	return m.normalise(j, column, 0, vec.Norm2(column), spread)
}

// centre weighs and centres a column, and returns its mean and its norm about
// that. A column that is constant but for rounding has none.
func (m *Matrix) centre(column []float64) (mean, spread float64) {
	mean = m.Samples.Centre(column)
	if spread = vec.Norm2(column); !m.mayBeConstant(mean, spread) {
		return mean, spread
	}
	for i, v := range column { // one heavy row can make any spread look small
		if math.Abs(v) > m.rounding(mean)*m.Samples.root(i) {
			return mean, spread
		}
	}
	return mean, 0
}

// rounding returns how far a few operations in the user's type can move a constant.
func (m *Matrix) rounding(constant float64) float64 { return 2 * m.Epsilon * math.Abs(constant) }

func (m *Matrix) mayBeConstant(mean, spread float64) bool {
	return spread <= m.rounding(mean)*m.Samples.Norm
}

// Columns with a norm between safeNorm and its inverse are stored unscaled, since
// their products can neither overflow nor underflow.
const safeNorm = 1e-100

// normalise records column j, whose stored values are given. The spread is its
// norm about its mean.
func (m *Matrix) normalise(j int, values []float64, mean, norm, spread float64) error {
	switch {
	case !floats.Finite(norm) || !floats.Finite(spread):
		return fmt.Errorf("column %d of A, or its norm: %w", j, fault.ErrNotFinite)
	case !m.record(j, mean, norm, spread):
		floats.Clear(values)
	case norm < safeNorm || norm > 1/safeNorm:
		vec.Scale(values, m.factors[j], values)
		m.factors[j] = 1
	}
	return nil
}

// record notes how column j is normalised, and reports whether it takes part.
func (m *Matrix) record(j int, mean, norm, spread float64) (live bool) {
	scale := 1.0
	if m.Standardize {
		scale = spread
	}
	if tiny := floats.SmallestNormal[float64](); norm < tiny || scale < tiny {
		m.Dead = append(m.Dead, j)
		if norm >= tiny {
			m.Unscaled = append(m.Unscaled, j)
		}
		m.Means[j], m.Norms[j], m.Ratios[j], m.factors[j] = mean, 1, 1, 0
		return false
	}
	m.Means[j], m.Norms[j], m.Ratios[j], m.factors[j] = mean, norm, scale/norm, 1/norm
	return true
}
