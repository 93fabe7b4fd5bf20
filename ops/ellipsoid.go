package ops

import (
	"errors"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// Ellipsoid is the set
//
//	xᵀ·Q·x ≤ Radius²
//
// for a positive semidefinite Q. With a covariance matrix, it limits a standard
// deviation. For another centre, see [NewShifted]. Make one with [NewEllipsoid] or
// [NewDiagonalEllipsoid]. It serves one goroutine at a time.
type Ellipsoid[T vec.Float] struct {
	Radius T

	// Q = unit²·Axesᵀ·diag(roots)²·Axes, and no root is far above 1.
	axes  vec.Matrix[float64] // has no rows if Q is diagonal
	roots []float64
	unit  float64

	point, coordinates, divisors, terms []float64
}

// NewEllipsoid returns the set for a square Q, which it does not keep. As in the
// formula, only the symmetric part counts. It takes O(n³) time, and a projection O(n²).
func NewEllipsoid[T vec.Float](q vec.Matrix[T], radius T) (*Ellipsoid[T], error) {
	if err := checkSquare("Q", q); err != nil {
		return nil, err
	}
	axes, roots, ok := linalg.PrincipalAxes(symmetricPart(q))
	if !ok {
		return nil, errors.New("ops: Q of Ellipsoid has a negative eigenvalue, and must be positive semidefinite")
	}
	return newEllipsoid(axes, roots, radius)
}

// NewDiagonalEllipsoid returns the set Σ diagonal[i]·x[i]² ≤ radius², and does not keep
// the slice. An entry of 0 leaves x[i] free. A projection takes O(n) time.
func NewDiagonalEllipsoid[T vec.Float](diagonal []T, radius T) (*Ellipsoid[T], error) {
	if err := checkWeights("diagonal", diagonal, len(diagonal)); err != nil {
		return nil, err
	}
	roots := make([]float64, len(diagonal))
	floats.Convert(roots, diagonal)
	vec.Sqrt(roots, roots)
	return newEllipsoid(vec.Matrix[float64]{}, roots, radius)
}

func newEllipsoid[T vec.Float](axes vec.Matrix[float64], roots []float64, radius T) (*Ellipsoid[T], error) {
	scratch := linalg.NewAlignedMatrix[float64](4, len(roots))
	s := &Ellipsoid[T]{
		Radius: radius, axes: axes, roots: roots, unit: linalg.UnitFor(vec.NormInf(roots)),
		point: scratch.Row(0), coordinates: scratch.Row(1), divisors: scratch.Row(2), terms: scratch.Row(3),
	}
	vec.Scale(roots, 1/s.unit, roots)
	return validated(s, len(roots))
}

// load sets the coordinates of x along the axes, in a unit that it returns. It also
// returns the length √(xᵀQx) and the radius, in one unit of their own.
func (s *Ellipsoid[T]) load(x []T) (unit, length, radius float64) {
	requireLen(x, len(s.roots))
	unit = linalg.UnitFor(float64(vec.NormInf(x)))
	floats.Convert(s.point, x)
	vec.Scale(s.point, 1/unit, s.point)
	if s.axes.Rows > 0 {
		vec.MatVec(s.coordinates, s.axes, s.point)
	} else {
		floats.Copy(s.coordinates, s.point)
	}
	vec.Mul(s.terms, s.roots, s.coordinates)
	return unit, vec.Norm2(s.terms), float64(s.Radius) / unit / s.unit
}

// Prox projects exactly, and returns a point inside bit for bit. It works in float64.
func (s *Ellipsoid[T]) Prox(dst, x []T, _ T) {
	requirePair(dst, x)
	unit, length, radius := s.load(x)
	if spreadsNaN(dst, x) {
		return
	}
	if length <= radius {
		floats.Copy(dst, x)
		return
	}
	s.shrink(length, radius)
	nearest := s.coordinates
	if s.axes.Rows > 0 {
		nearest = s.point
		vec.MatTransVec(nearest, s.axes, s.coordinates)
	}
	vec.Scale(nearest, unit, nearest)
	floats.Convert(dst, nearest)
}

// maxNewtonSteps is a backstop. Fewer than ten are usual.
const maxNewtonSteps = 200

// shrink divides each coordinate by 1 + μ·root², for the μ that brings the length down
// to the radius. The reciprocal of the length is concave in μ and nearly straight, so
// Newton's method climbs quickly to that μ, and never passes it.
func (s *Ellipsoid[T]) shrink(length, radius float64) {
	floats.Clear(s.divisors)
	vec.Shift(s.divisors, s.divisors, 1)
	for step, mu := 0, 0.0; step < maxNewtonSteps && mu < math.MaxFloat64; step++ {
		if length <= radius*(1+4*floats.Epsilon[float64]()) {
			break
		}
		// The length falls at the relative rate Σ (root·term/length)²/divisor.
		vec.Scale(s.terms, 1/max(length, floats.SmallestNormal[float64]()), s.terms)
		vec.Mul(s.terms, s.terms, s.roots)
		vec.Div(s.point, s.terms, s.divisors)
		next := min(mu+(length/radius-1)/vec.Dot(s.terms, s.point), math.MaxFloat64)
		if !(next > mu) {
			break
		}
		mu = next
		vec.Scale(s.divisors, mu, s.roots)
		vec.Mul(s.divisors, s.divisors, s.roots)
		vec.Shift(s.divisors, s.divisors, 1)
		vec.Mul(s.terms, s.roots, s.coordinates)
		vec.Div(s.terms, s.terms, s.divisors)
		length = vec.Norm2(s.terms)
	}
	vec.Div(s.coordinates, s.coordinates, s.divisors)
	// A radius of 0, or next to it, needs a μ that is out of range.
	for i := 0; length > radius && i < len(s.roots); i++ {
		if s.roots[i] > 0 {
			s.coordinates[i] *= radius / length
		}
	}
}

// Value returns 0 inside the set and +Inf outside. The rounding tolerance of √(xᵀQx) is
// relative to Radius, and unless Q was given as a diagonal also to ‖x‖₂·√‖Q‖₂.
func (s *Ellipsoid[T]) Value(x []T) T {
	unit, length, radius := s.load(x)
	size := radius
	if s.axes.Rows > 0 {
		size += vec.Norm2(s.point)
	}
	underflow := float64(tolerance[T](len(x), 0)) / unit
	return T(indicator(length-radius, wideTolerance[T](len(x), size)+underflow))
}

// Validate requires a finite Radius ≥ 0, and that dim be the side of Q.
func (s *Ellipsoid[T]) Validate(dim int) error {
	if s == nil {
		return nilError("Ellipsoid")
	}
	if dim != len(s.roots) {
		return fmt.Errorf("ops: x has length %d, but Q of Ellipsoid is %d × %[2]d", dim, len(s.roots))
	}
	return checkNotNegative("Ellipsoid.Radius", s.Radius)
}
