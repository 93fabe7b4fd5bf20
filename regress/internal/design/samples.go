package design

import (
	"errors"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/vec"
)

// Samples applies the user's weights of the rows to a column. Once weighted, a
// constant column points along one unit vector, the level; centring removes that
// component.
type Samples struct {
	Roots    []float64 // of the weights; nil if there are none
	Norm     float64   // of the roots
	Live     int       // how many rows have a positive weight
	heaviest int       // the row with the largest weight
}

func newSamples(rows int, weights []float64) (Samples, error) {
	if weights == nil {
		return Samples{Norm: math.Sqrt(float64(rows)), Live: rows}, nil
	}
	if len(weights) != rows {
		return Samples{}, fmt.Errorf("regress: Weights has length %d, but A has %d rows", len(weights), rows)
	}
	if !vec.AllFinite(weights) {
		return Samples{}, fmt.Errorf("regress: Weights: %w", fault.ErrNotFinite)
	}
	s := Samples{Roots: make([]float64, rows)}
	for i, weight := range weights {
		if weight < 0 {
			return Samples{}, fmt.Errorf("regress: Weights[%d] is %g, want at least 0", i, weight)
		}
		if weight > 0 {
			s.Live++
		}
		if weight > weights[s.heaviest] {
			s.heaviest = i
		}
		s.Roots[i] = math.Sqrt(weight)
	}
	if s.Live == 0 {
		return Samples{}, errors.New("regress: Weights are all 0")
	}
	s.Norm = vec.Norm2(s.Roots)
	return s, nil
}

func (s *Samples) root(row int) float64 {
	if s.Roots == nil {
		return 1
	}
	return s.Roots[row]
}

// Weigh multiplies each entry of a column by the root of its row's weight.
func (s *Samples) Weigh(column []float64) {
	if s.Roots != nil {
		vec.Mul(column, column, s.Roots)
	}
}

// Centre weighs a column, removes its weighted mean and returns that mean.
func (s *Samples) Centre(column []float64) (mean float64) {
	// Taking off one entry first leaves a constant column exactly 0, and keeps a
	// large offset out of the sum.
	offset := column[s.heaviest]
	vec.Shift(column, column, -offset)
	if s.Roots == nil {
		mean = vec.Sum(column) / float64(len(column))
		vec.Shift(column, column, -shorten(mean))
	} else {
		s.Weigh(column)
		mean = vec.Dot(column, s.Roots) / s.Norm / s.Norm
		vec.Axpy(column, -mean, s.Roots, column)
	}
	return offset + mean
}

// shorten rounds a mean to a few bits less, so that taking it off whole numbers is
// exact. What is left behind is the same in each row, and to first order moves no
// fit. Errors that differ from row to row grow with the squared condition number.
func shorten(mean float64) float64 {
	const dropped = 1<<4 - 1
	return math.Float64frombits((math.Float64bits(mean) + dropped/2) &^ dropped)
}
