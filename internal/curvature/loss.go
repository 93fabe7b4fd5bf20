// Package curvature gives multistep what lies behind the losses and the separable
// penalties of package ops, without adding to the API of either: the sizes of the
// columns, and first and second derivatives in float64.
package curvature

import (
	"math"
	"slices"
	"sync"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/spectral"
	"github.com/proxstep/proxstep/vec"
)

// A Kind says how a loss depends on its matrix.
type Kind uint8

// The first three are sums over the entries of Ax. The matrix of the last is its
// Hessian.
const (
	Squared Kind = iota
	Huber
	Logistic
	Quadratic
)

// A Loss holds the data of a loss. Goroutines may share one.
type Loss[T vec.Float] struct {
	Kind       Kind
	Rows, Cols int
	Dense      vec.Matrix[T]
	Sparse     *vec.SparseMatrix[T] // nil if dense
	Target     []T                  // b, the labels or c

	// Split sets terms to what a valid operator, or nil, does to each entry. It reports
	// false if that is not known. Only package ops can tell, so its losses bring it along.
	Split func(op Operator[T], terms []Term) bool

	once    sync.Once
	columns Columns[T]
}

// A Handle is embedded in a loss of package ops. It has no exported method, so only
// [Of] can open it.
type Handle[T vec.Float] struct {
	loss     *Loss[T] // nil if the matrix is not stored
	identity bool
}

// NewHandle returns the handle on loss.
func NewHandle[T vec.Float](loss *Loss[T]) Handle[T] { return Handle[T]{loss: loss} }

// NewOperatorHandle returns that of a loss whose matrix is not stored, and may be the identity.
func NewOperatorHandle[T vec.Float](identity bool) Handle[T] { return Handle[T]{identity: identity} }

func (h Handle[T]) open() Handle[T] { return h }

// Of returns the data of a loss that embeds a [Handle], or nil if its matrix is not stored.
func Of[T vec.Float](f interface{ open() Handle[T] }) *Loss[T] { return f.open().loss }

// OfIdentity reports whether the matrix of such a loss is known to be the identity.
func OfIdentity[T vec.Float](f interface{ open() Handle[T] }) bool { return f.open().identity }

// Columns describes the units of the variables of a loss.
type Columns[T vec.Float] struct {
	// Steps holds a step for each variable such that diag(1/Steps) bounds the
	// Hessian. They differ by powers of 4. It is nil if one step suits all.
	Steps []T
	// Least and Largest are the extreme norms of the columns that are not 0.
	Least, Largest float64
	// Inflation is 1 unless columns are nearly dependent. It is then about the condition
	// number that scaling them leaves.
	Inflation float64
}

const (
	// Norms within this ratio are alike. Scaling them would save fewer steps than it
	// costs to give up the fused pass.
	alikeRatio = 4
)

// Columns measures the columns on its first call, which allocates.
func (l *Loss[T]) Columns() Columns[T] {
	l.once.Do(func() {
		norms, inflation := l.norms()
		c, largest := &l.columns, vec.NormInf(norms)
		c.Least, c.Largest, c.Inflation = largest, largest, inflation
		for _, norm := range norms {
			if norm > 0 {
				c.Least = min(c.Least, norm)
			}
		}
		if largest > alikeRatio*c.Least {
			c.Steps = l.steps(scalesFor[T](norms, largest), largest)
		}
	})
	return l.columns
}

// norms returns the norm of each column, and the Inflation.
func (l *Loss[T]) norms() (norms []float64, inflation float64) {
	norms = make([]float64, l.Cols)
	if l.Kind == Quadratic {
		for j := range norms {
			norms[j] = math.Sqrt(math.Abs(float64(l.Dense.Row(j)[j])))
		}
		if inflation = l.sampledInflation(norms); slices.Contains(norms, 0) {
			inflation = max(inflation, 2) // an entry with a slope and no curvature may be any distance away
		}
		return norms, inflation
	}
	sums := l.moments()
	for j := range sums {
		norms[j] = math.Sqrt(sums[j].square)
	}
	return norms, max(levelInflation(sums, l.Rows), l.sampledInflation(norms))
}

// scalesFor returns the powers of two that bring each norm up to about the largest.
func scalesFor[T vec.Float](norms []float64, largest float64) []T {
	limit := float64(floats.Choose[T](60, 500)) // keeps the square of a scale within range
	scales := make([]T, len(norms))
	for j, norm := range norms {
		if scales[j] = 1; norm > 0 {
			scales[j] = T(math.Exp2(min(math.Round(math.Log2(largest/norm)), limit)))
		}
	}
	return scales
}

// steps returns the steps for columns that the scales bring to the given norm.
func (l *Loss[T]) steps(scales []T, norm float64) []T {
	scaled, image := make([]T, l.Cols), make([]T, l.Rows)
	bound := float64(spectral.New[T](l.Cols).Radius(l.Cols, l.Rows+l.Cols, func(dst, x []T) {
		vec.Mul(scaled, scales, x)
		switch {
		case l.Kind == Quadratic:
			vec.MatVec(dst, l.Dense, scaled)
		case l.Sparse == nil:
			vec.LeastSquaresGradient(dst, l.Dense, scaled, image) // image stays 0
		default:
			vec.SparseMatVec(image, *l.Sparse, scaled)
			vec.SparseMatTransVec(dst, *l.Sparse, image)
		}
		vec.Mul(dst, scales, dst)
	}))
	// The trace bounds a semidefinite matrix. The diagonal of any other is no guide.
	if !(bound > 0 && bound <= 4*float64(l.Cols)*norm*norm) {
		return nil
	}
	if l.Kind == Logistic {
		bound /= 4
	}
	for j, scale := range scales {
		step := float64(scale) * float64(scale) / bound
		for step > float64(floats.Largest[T]()) && floats.Finite(step) {
			step /= 4
		}
		scaled[j] = T(step)
	}
	if !vec.AllFinite(scaled) {
		return nil
	}
	return scaled
}
