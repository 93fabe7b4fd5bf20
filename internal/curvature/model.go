package curvature

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A Model is the second-order expansion of a loss about a point, in float64. It
// serves one goroutine at a time, and its methods do not allocate.
type Model[T vec.Float] struct {
	// Gradient and the Diagonal of the Hessian are those at the point. Noise is
	// how much of each entry of Gradient may be the rounding of data or sums.
	Gradient, Diagonal, Noise []float64

	a     matrix[T]
	delta *T // of a Huber loss

	scores, weights []float64 // Ax, and the curvature of each row there
	image, scratch  []float64
}

const (
	epsilon = 0x1p-52

	// A row on a straight part of its loss has no curvature, and a Newton step could
	// be infinite. It gets this share of the curvature that would bring it to rest,
	// which is also about the share of the error that a step then leaves.
	leastCurvatureShare = 0x1p-12
)

// NewModel returns a model of loss. For a Huber loss, delta points at its threshold.
func NewModel[T vec.Float](loss *Loss[T], delta *T) *Model[T] {
	columns, rows := func() []float64 { return make([]float64, loss.Cols) }, func() []float64 { return make([]float64, loss.Rows) }
	return &Model[T]{
		Gradient: columns(), Diagonal: columns(), Noise: columns(),
		a: newMatrix(loss), delta: delta,
		scores: rows(), weights: rows(), image: rows(), scratch: rows(),
	}
}

// Kind returns the kind of the loss.
func (m *Model[T]) Kind() Kind { return m.a.Kind }

// row returns the slope and the curvature of the loss of row i at the given score.
func (m *Model[T]) row(i int, score float64) (slope, curvature float64) {
	target := float64(m.a.Target[i])
	switch m.a.Kind {
	case Huber:
		residual, delta := score-target, float64(*m.delta)
		if size := math.Abs(residual); size > delta {
			return math.Copysign(delta, residual), leastCurvatureShare * delta / size
		}
	case Logistic:
		odds := math.Exp(-math.Abs(score))
		likely := 1 / (1 + odds)
		if margin := target * score; margin < 0 {
			return -target * likely, max(odds*likely*likely, leastCurvatureShare/(1-margin))
		}
		return -target * odds * likely, odds * likely * likely
	}
	return score - target, 1
}

// Expand moves the model to x.
func (m *Model[T]) Expand(x []float64) {
	m.a.mul(m.scores, x)
	if m.a.Kind == Quadratic {
		m.a.termSizes(m.Noise, x)
		for j, c := range m.a.Target {
			m.Gradient[j], m.Diagonal[j] = m.scores[j]+float64(c), math.Abs(float64(m.a.Dense.Row(j)[j]))
			m.Noise[j] = 2 * epsilon * (m.Noise[j] + math.Abs(float64(c)))
		}
		return
	}
	slopes, squares := m.scratch, m.image
	for i, score := range m.scores {
		slopes[i], m.weights[i] = m.row(i, score)
	}
	vec.Mul(squares, slopes, slopes)
	m.a.columnSums([...][]float64{m.Gradient, m.Diagonal, m.Noise}, [...][]float64{slopes, m.weights, squares})

	// Each entry of A was rounded to T, and a sum of sorted terms errs by up to a
	// rounding for each.
	share := 2*float64(floats.Epsilon[T]()) + epsilon*(16+float64(m.a.Rows)/4)
	for j, square := range m.Noise {
		m.Noise[j] = share * math.Sqrt(square)
	}
}

// Multiply sets dst = H·v for the Hessian H, and returns vᵀHv.
func (m *Model[T]) Multiply(dst, v []float64) float64 {
	if m.a.Kind == Quadratic {
		m.a.mul(dst, v)
		return vec.Dot(dst, v)
	}
	m.a.mul(m.image, v)
	vec.Mul(m.scratch, m.weights, m.image)
	m.a.mulTrans(dst, m.scratch)
	return vec.Dot(m.scratch, m.image)
}

// Aim chooses the direction of the line that [Model.SlopeAt] follows, for any kind
// but Quadratic.
func (m *Model[T]) Aim(direction []float64) { m.a.mul(m.image, direction) }

// SlopeAt returns the derivative in t of the loss itself at x + t·direction.
func (m *Model[T]) SlopeAt(t float64) (sum float64) {
	for i, change := range m.image {
		slope, _ := m.row(i, m.scores[i]+t*change)
		sum += slope * change
	}
	return sum
}

// Separates reports whether a move in this direction raises some margins of a
// logistic loss and lowers none, but for rounding. The loss then falls for ever.
func (m *Model[T]) Separates(direction []float64) bool {
	if m.a.Kind != Logistic || m.a.Rows == 0 {
		return false
	}
	m.Aim(direction)
	for i, label := range m.a.Target {
		m.image[i] *= float64(label)
	}
	// A fall must be negligible beside the gains, or columns that nearly cancel would
	// pass; and beside its own terms, or one huge row would excuse all others.
	tolerance := float64(floats.Choose[T](0x1p-20, 0x1p-36))
	gain := slices.Max(m.image)
	if !(slices.Min(m.image) > -tolerance*gain) {
		return false
	}
	m.a.termSizes(m.scratch, direction)
	gains := false
	for i, change := range m.image {
		if change < -tolerance*m.scratch[i] {
			return false
		}
		gains = gains || change > tolerance*m.scratch[i]
	}
	return gains
}
