package ops

import (
	"errors"
	"fmt"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// FiniteSet is the nonconvex set whose members are
//
//	the rows of Points
//
// Goroutines may share one.
type FiniteSet[T vec.Float] struct{ Points vec.Matrix[T] }

// Prox sets dst to the nearest point. Among equals it takes the earliest.
func (s *FiniteSet[T]) Prox(dst, x []T, _ T) {
	requirePair(dst, x)
	requireLen(x, s.Points.Cols)
	if spreadsNaN(dst, x) {
		return
	}
	best := s.Points.Row(0)
	least := vec.Distance(x, best)
	for i := 1; i < s.Points.Rows; i++ {
		point := s.Points.Row(i)
		distance, rounding := vec.Distance(x, point), tolerance(len(x), least)
		if distance+rounding < least && floats.Finite(least) || distance <= least+rounding && isNearer(point, best, x) {
			best, least = point, distance
		}
	}
	floats.Copy(dst, best)
}

// isNearer reports whether ‖p − x‖² − ‖q − x‖² is negative. Taken as one sum, it can tell
// them apart from so far away that the two distances round to the same number.
func isNearer[T vec.Float](p, q, x []T) bool {
	toUnit := 1 / linalg.UnitFor(float64(max(vec.NormInf(p), vec.NormInf(q), vec.NormInf(x))))
	sum := 0.0
	for i := range x {
		a, b, v := toUnit*float64(p[i]), toUnit*float64(q[i]), toUnit*float64(x[i])
		sum += (a - b) * ((a - v) + (b - v))
	}
	return sum < 0
}

// Value returns 0 at one of the points and +Inf elsewhere. The test is exact.
func (s *FiniteSet[T]) Value(x []T) T {
	requireLen(x, s.Points.Cols)
	for i := range s.Points.Rows {
		if slices.Equal(x, s.Points.Row(i)) {
			return 0
		}
	}
	return outside(x)
}

// Validate requires at least one point, and that each have dim finite entries.
func (s *FiniteSet[T]) Validate(dim int) error {
	if s == nil {
		return nilError("FiniteSet")
	}
	switch err := checkDense("FiniteSet.Points", s.Points); {
	case err != nil:
		return err
	case s.Points.Rows == 0:
		return errors.New("ops: FiniteSet.Points has no rows, and needs one for each point")
	case s.Points.Cols != dim:
		return fmt.Errorf("ops: FiniteSet.Points has %d columns, and must have one for each of the %d entries of x", s.Points.Cols, dim)
	}
	return nil
}
