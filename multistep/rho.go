package multistep

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// EstimateRho returns the ρ that [TwoStep] needs for alternating projections
// between two subspaces or affine sets: sin² of the smallest angle between them
// that is not 0, or 1 if there is none. The same sets give the same estimate.
//
// It allocates, and costs about as much as one solve, so it pays when the sets are
// used many times. The estimate errs upwards, since it cannot see a ρ that is not
// well above the machine epsilon of T; TwoStep then converges, but more slowly.
func EstimateRho[T vec.Float](dim int, first, second ops.Operator[T]) (float64, error) {
	if err := cmp.Or(checkSize(dim, 1), checkOperators(dim, first, second)); err != nil {
		return 0, err
	}
	rng := rand.New(rand.NewPCG(1, 1))
	x := make([]T, dim)
	for i := range x {
		x[i] = T(rng.NormFloat64())
	}
	directions := [...]linearPart[T]{newLinearPart(dim, first), newLinearPart(dim, second)}
	for i, d := range directions {
		if !d.linearAt(x) {
			return 0, fmt.Errorf("multistep: operator %d of 2 is not a subspace or an affine set", i+1)
		}
	}
	// I − Π₂Π₁Π₂ is symmetric, and has the eigenvalues of I − Π₂Π₁.
	return smallestNonZeroEigenvalue(x, func(dst, v []T) {
		directions[1].project(dst, v)
		directions[0].project(dst, dst)
		directions[1].project(dst, dst)
		vec.Axpy(dst, -1, dst, v)
	}), nil
}

// A linearPart projects onto the directions of an affine set.
type linearPart[T vec.Float] struct {
	set    ops.Operator[T]
	origin []T // the projection of 0
	size   T   // a length at which a vector is not lost beside origin
}

func newLinearPart[T vec.Float](dim int, set ops.Operator[T]) linearPart[T] {
	origin := make([]T, dim)
	set.Prox(origin, origin, 1)
	return linearPart[T]{set, origin, max(1, vec.Norm2(origin))}
}

func (l linearPart[T]) project(dst, v []T) {
	scale := l.size / max(vec.Norm2(v), floats.Epsilon[T]()*floats.Epsilon[T]())
	vec.Scale(dst, scale, v)
	l.set.Prox(dst, dst, 1)
	vec.Axpy(dst, -1, l.origin, dst)
	vec.Scale(dst, 1/scale, dst)
}

// linearAt reports whether a long multiple of −v projects as v does. That catches
// boxes, balls, cones and the like.
func (l linearPart[T]) linearAt(v []T) bool {
	near, far := make([]T, len(v)), make([]T, len(v))
	l.project(near, v)
	l.size *= -0x1p20
	l.project(far, v)
	return vec.Distance(near, far) <= floats.Sqrt(floats.Epsilon[T]())*vec.Norm2(v)
}

// smallestNonZeroEigenvalue takes a symmetric S with eigenvalues in [0, 1], and a
// random x, which it spoils. It drives S·x to 0 by conjugate gradients, whose
// coefficients form the Lanczos matrix of S. The residuals lie in the range of S, so
// that matrix has no eigenvalue at 0, provided we stop before rounding takes over.
func smallestNonZeroEigenvalue[T vec.Float](x []T, apply func(dst, v []T)) float64 {
	residual, direction, image := make([]T, len(x)), x, make([]T, len(x))
	noise := 32 * floats.Epsilon[T]() * vec.Norm2(x)
	apply(residual, x)
	floats.Copy(direction, residual)

	var diagonal, offDiagonal2 []float64
	var carried, coupling float64
	// Exact arithmetic would end within len(x) steps; rounding can delay it.
	for squared := vec.Dot(residual, residual); squared > noise*noise && len(diagonal) < 20*len(x); {
		apply(image, direction)
		curvature := vec.Dot(direction, image)
		if !(curvature > 4*floats.Epsilon[T]()*vec.Dot(direction, direction)) {
			break
		}
		length := squared / curvature
		vec.Axpy(residual, -length, image, residual)
		previous := squared
		squared = vec.Dot(residual, residual)
		vec.Axpy(direction, squared/previous, direction, residual)

		diagonal, offDiagonal2 = append(diagonal, 1/float64(length)+carried), append(offDiagonal2, coupling)
		carried = float64(squared/previous) / float64(length)
		coupling = carried / float64(length)
	}
	return smallestEigenvalue(diagonal, offDiagonal2)
}

// smallestEigenvalue returns the smallest eigenvalue, or 1 if that is less, of a
// positive definite tridiagonal matrix. offDiagonal2[i] is the square of the entry
// left of diagonal[i].
func smallestEigenvalue(diagonal, offDiagonal2 []float64) float64 {
	definiteBelow := func(shift float64) bool {
		pivot := 1.0
		for i, d := range diagonal {
			if pivot = d - shift - offDiagonal2[i]/pivot; pivot <= 0 {
				return false
			}
		}
		return true
	}
	low, high := 1e-20, 1.0
	for range 60 {
		if middle := math.Sqrt(low * high); definiteBelow(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
