package design

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

// prepareColumn weighs and centres a whole column in place, as far as its type can
// hold the result, and records it. The scratch is as long.
func prepareColumn[S vec.Float](m *Matrix, j int, column []S, scratch []float64) error {
	if m.Intercept && !floats.Single[S]() {
		mean, spread := m.centre(floats.Reinterpret[float64](column))
		return normalise(m, j, column, mean, spread, spread)
	}
	var mean, spread float64
	if m.Intercept || m.Standardize {
		storage.Widen(scratch, column)
		mean, spread = m.centre(scratch)
	}
	if !m.Intercept {
		return normalise(m, j, column, 0, weighedNorm(m, column, scratch), spread)
	}
	left := mean
	if math.Abs(mean)*m.Samples.Norm > largeOffset*spread && shiftExactly(column, S(mean), scratch) {
		left -= float64(S(mean))
	}
	err := normalise(m, j, column, mean, spread, spread)
	m.offsets[j] = left * m.Samples.Norm * m.factors[j]
	return err
}

// An offset of this many times the spread costs the products of a column a digit.
const largeOffset = 3

// shiftExactly takes a constant off a column, unless that would round it. It can only
// if some entry is far from the constant, and the spread is then not small.
func shiftExactly[S vec.Float](column []S, constant S, scratch []float64) bool {
	storage.Widen(scratch, column)
	vec.Shift(scratch, scratch, -float64(constant))
	for _, v := range scratch {
		if float64(S(v)) != v {
			return false
		}
	}
	storage.Narrow(column, scratch)
	return true
}

// weighedNorm weighs a column, which is float64 if there are weights, and returns its norm.
func weighedNorm[S vec.Float](m *Matrix, column []S, scratch []float64) float64 {
	if floats.Single[S]() {
		storage.Widen(scratch, column)
		return vec.Norm2(scratch)
	}
	wide := floats.Reinterpret[float64](column)
	m.Samples.Weigh(wide)
	return vec.Norm2(wide)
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
// their products can neither overflow nor underflow. All in float32 are.
const safeNorm = 1e-100

// normalise records column j, whose stored values are given. The spread is its
// norm about its mean.
func normalise[S vec.Float](m *Matrix, j int, values []S, mean, norm, spread float64) error {
	switch {
	case !floats.Finite(norm) || !floats.Finite(spread):
		return fmt.Errorf("regress: column %d of A, or its norm: %w", j, fault.ErrNotFinite)
	case !m.record(j, mean, norm, spread):
		floats.Clear(values)
	case norm < safeNorm || norm > 1/safeNorm:
		vec.Scale(values, S(m.factors[j]), values)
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
