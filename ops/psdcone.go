package ops

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// PSDCone is the set of square matrices that are
//
//	symmetric, with no negative eigenvalue
//
// x holds the whole matrix, row after row. Make one with [NewPSDCone]. It serves one
// goroutine at a time.
type PSDCone[T vec.Float] struct {
	work  vec.Matrix[float64]
	eigen *linalg.Eigen
}

// NewPSDCone returns the set of side × side matrices.
func NewPSDCone[T vec.Float](side int) (*PSDCone[T], error) {
	if err := checkShape("side", "side", side, side); err != nil {
		return nil, err
	}
	return &PSDCone[T]{work: linalg.NewAlignedMatrix[float64](side, side), eigen: linalg.NewEigen(side)}, nil
}

// factor finds the spectrum of the symmetric part of x, in a unit that it returns. That
// is NaN unless x is finite.
func (s *PSDCone[T]) factor(x []T, withVectors bool) (unit float64) {
	n, peak := s.work.Rows, float64(vec.NormInf(x))
	requireLen(x, n*n)
	unit = linalg.UnitFor(peak)
	half := 0.5 / unit
	for i := range n {
		for j, v := range x[i*n:][:i+1] {
			mean := half*float64(v) + half*float64(x[j*n+i])
			s.work.Data[i*s.work.Stride+j], s.work.Data[j*s.work.Stride+i] = mean, mean
		}
	}
	if !floats.Finite(peak) || !s.eigen.Factor(s.work, withVectors) {
		return math.NaN()
	}
	return unit
}

// Prox takes the symmetric part of x, and sets its negative eigenvalues to 0. The
// result is exactly symmetric. It works in float64, and takes O(side³) time.
func (s *PSDCone[T]) Prox(dst, x []T, _ T) {
	requirePair(dst, x)
	unit := s.factor(x, true)
	if math.IsNaN(unit) {
		vec.Shift(dst, x, floats.NaN[T]())
		return
	}
	// Adding up what is kept, unlike subtracting the rest, leaves errors in proportion to the result.
	kept, n := s.eigen.Leading(0), s.work.Rows
	for i := range kept.Rows {
		vec.Scale(kept.Row(i), math.Sqrt(s.eigen.Values[i]), kept.Row(i))
	}
	vec.MatTransMul(s.work, kept, kept)
	for i := range n {
		for j, v := range s.work.Row(i)[:i+1] {
			dst[i*n+j], dst[j*n+i] = T(unit*v), T(unit*v)
		}
	}
}

// Value returns 0 in the cone and +Inf outside. The rounding tolerance, of the symmetry
// and of the least eigenvalue, is relative to ‖x‖₂. It takes O(side³) time.
func (s *PSDCone[T]) Value(x []T) T {
	unit, n := s.factor(x, false), s.work.Rows
	miss := 0.0
	for i := range n {
		miss = max(miss, -unit*s.eigen.Values[i])
		for j, v := range x[i*n:][:i] {
			miss = max(miss, math.Abs(float64(v)-float64(x[j*n+i])))
		}
	}
	return indicator(T(miss), tolerance(len(x), vec.Norm2(x)))
}

// Validate checks that dim is side².
func (s *PSDCone[T]) Validate(dim int) error {
	if s == nil {
		return nilError("PSDCone")
	}
	return checkEntries("PSDCone", s.eigen != nil, s.work.Rows, s.work.Rows, dim)
}
