package descent

import (
	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/regress/internal/design"
	"github.com/proxstep/proxstep/regress/internal/penalty"
	"github.com/proxstep/proxstep/vec"
)

// A quadratic is the problem of one round: the loss and the penalty on the working
// set, at a point that moves. It follows the gradient through the Gram matrix if
// the set has one, and through the residual if not.
type quadratic struct {
	workingSet
	penalty *penalty.Penalty

	// These go by position in the set.
	at           []float64
	correlations []float64 // only with the Gram matrix
	step, effect []float64

	residual   *design.Residual
	byColumn   []float64 // at, when spread was last called; 0 outside the set
	lossChange float64   // since load
	byProducts bool
	moveWork   int
}

func newQuadratic(set workingSet, p *penalty.Penalty) quadratic {
	return quadratic{
		workingSet: set, penalty: p, at: make([]float64, set.view.Cols), byColumn: make([]float64, set.view.Cols),
		correlations: make([]float64, set.capacity), step: make([]float64, set.capacity), effect: make([]float64, set.capacity),
	}
}

// load begins a round at u. With further weights it takes the intercept's own step
// first, and returns that.
func (q *quadratic) load(u []float64, g Gradient) (levelStep float64) {
	q.at, q.residual, q.lossChange, q.byProducts = floats.Gather(q.at, u, q.columns), g.Residual, 0, q.hasProducts()
	var product float64
	if q.view.Weights() != nil {
		levelStep, product = q.view.Centre(g.Residual)
	}
	if !q.byProducts {
		q.moveWork = 2 * (q.view.ColumnWork() + deadline.CallWork)
		return levelStep
	}
	q.correlations, q.moveWork = floats.Gather(q.correlations, g.Correlations, q.columns), len(q.columns)+deadline.CallWork
	for i := 0; i < len(q.columns) && product != 0; i++ {
		q.correlations[i] -= product * q.view.Recentring(q.columns[i])
	}
	return levelStep
}

// spread returns a point with an entry for every column of A.
func (q *quadratic) spread(point []float64) []float64 {
	floats.Scatter(q.byColumn, point, q.columns)
	return q.byColumn
}

func (q *quadratic) penaltyAt(point []float64) float64 {
	return q.penalty.Value(q.spread(point), q.columns)
}

func (q *quadratic) correlation(i int) float64 {
	if q.byProducts {
		return q.correlations[i]
	}
	return q.view.Dot(q.columns[i], q.residual)
}

// move sets coordinate i, whose correlation is given, and returns the change in the loss.
func (q *quadratic) move(i int, to, correlation float64) float64 {
	step := to - q.at[i]
	change := step * (q.curvatures[i]*step/2 - correlation)
	q.at[i], q.lossChange = to, q.lossChange+change
	if p := &q.products; q.byProducts {
		vec.Axpy(q.correlations, -step, p.Data[i*p.Stride:][:len(q.correlations)], q.correlations)
	} else {
		q.view.Add(q.columns[i], -step, q.residual)
	}
	return change
}

// moveTo sets every coordinate. Without the Gram matrix, keeping count of the loss
// doubles its cost, and so is optional.
func (q *quadratic) moveTo(point []float64, counted bool) {
	if q.byProducts {
		slope, curvature := q.along(point)
		q.advance(point, 1, slope, curvature)
		return
	}
	for i, to := range point {
		if to != q.at[i] && counted {
			q.move(i, to, q.correlation(i))
		} else if to != q.at[i] {
			q.move(i, to, 0)
		}
	}
}

// along returns the derivatives of the loss on the way to a point, by the Gram matrix.
func (q *quadratic) along(point []float64) (slope, curvature float64) {
	step, effect := q.step[:len(point)], q.effect[:len(point)]
	vec.Axpy(step, -1, q.at, point)
	vec.MatVec(effect, q.products, step)
	return -vec.Dot(step, q.correlations), vec.Dot(step, effect)
}

// advance moves to a point that is a share of the way that along last measured.
func (q *quadratic) advance(point []float64, share, slope, curvature float64) {
	q.lossChange += share * (slope + share*curvature/2)
	vec.Axpy(q.correlations, -share, q.effect[:len(point)], q.correlations)
	copy(q.at, point)
}
