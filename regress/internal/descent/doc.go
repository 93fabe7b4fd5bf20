// Package descent minimises a weighted least-squares loss plus a penalty, in rounds.
//
// In each round a [Selector] finds the columns that violate optimality, and
// chooses the worst. A [Solver] then minimises over those and the support, by
// sweeps and direct solves. The caller owns the loss, and says when to stop.
package descent

import (
	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/regress/internal/design"
	"github.com/proxstep/proxstep/regress/internal/penalty"
)

const epsilon = 0x1p-52

// A Problem is what a Selector, a Solver and their caller share.
type Problem struct {
	View    *design.View // with no further weights
	Penalty *penalty.Penalty
	Budget  *deadline.Budget

	U            []float64 // the normalised coefficients
	Support      []int     // the columns whose coefficient is not 0
	Residual     design.Residual
	Correlations []float64 // the products of the columns with the residual
}
