package regress

import (
	"errors"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// samples applies the weights of the rows to a column. Once weighted, a constant
// column points along one unit vector, the level; centring removes that component.
type samples struct {
	roots    []float64 // of the weights; nil if there are none
	total    float64   // the norm of roots
	heaviest int       // the row with the largest weight
	live     int       // how many rows have a positive weight
}

func newSamples(rows int, weights []float64) (samples, error) {
	if weights == nil {
		return samples{total: math.Sqrt(float64(rows)), live: rows}, nil
	}
	if len(weights) != rows {
		return samples{}, fmt.Errorf("regress: Weights has length %d, but A has %d rows", len(weights), rows)
	}
	if !vec.AllFinite(weights) {
		return samples{}, fmt.Errorf("regress: Weights: %w", multistep.ErrNotFinite)
	}
	s := samples{roots: make([]float64, rows)}
	for i, weight := range weights {
		if weight < 0 {
			return samples{}, fmt.Errorf("regress: Weights[%d] is %g, want at least 0", i, weight)
		}
		if weight > 0 {
			s.live++
		}
		if weight > weights[s.heaviest] {
			s.heaviest = i
		}
		s.roots[i] = math.Sqrt(weight)
	}
	if s.live == 0 {
		return samples{}, errors.New("regress: Weights are all 0")
	}
	s.total = vec.Norm2(s.roots)
	return s, nil
}

func (s *samples) root(row int) float64 {
	if s.roots == nil {
		return 1
	}
	return s.roots[row]
}

func (s *samples) weigh(column []float64) {
	if s.roots != nil {
		vec.Mul(column, column, s.roots)
	}
}

// centre weighs a column, removes its weighted mean and returns that mean.
func (s *samples) centre(column []float64) (mean float64) {
	// Taking off one entry first leaves a constant column exactly 0, and keeps a
	// large offset out of the sum.
	offset := column[s.heaviest]
	vec.Shift(column, column, -offset)
	s.weigh(column)
	mean = s.mean(column)
	s.addConstant(column, -mean)
	return offset + mean
}

// mean returns the weighted mean of a column that is already weighted.
func (s *samples) mean(column []float64) float64 {
	if s.roots == nil {
		return vec.Sum(column) / float64(len(column))
	}
	return vec.Dot(column, s.roots) / s.total / s.total
}

// addConstant adds a constant to a column that is already weighted.
func (s *samples) addConstant(column []float64, constant float64) {
	if s.roots == nil {
		vec.Shift(column, column, constant)
	} else {
		vec.Axpy(column, constant, s.roots, column)
	}
}
