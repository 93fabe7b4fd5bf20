package regress

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
)

// This file recognises an objective that has no minimum. The proof is a direction
// in which the penalty is flat, and no row's loss ever rises.

var (
	errOneClass = fmt.Errorf("regress: every label is the same, or every count is 0, so the intercept grows for ever: "+
		"add rows of another kind, or fit no intercept: %w", multistep.ErrUnbounded)
	errSeparable = fmt.Errorf("regress: coefficients with no penalty separate the classes, or single out counts of 0, so they grow for ever: "+
		"add a penalty such as L1 or SquaredL2, or bounds, or remove those columns: %w", multistep.ErrUnbounded)
)

// checkEscape sets canEscape, and refuses responses that all escape the same way.
func (s *scores) checkEscape() error {
	var rising, falling, staying bool
	for i, b := range s.rows.Responses {
		if s.rowWeights != nil && s.rowWeights[i] == 0 {
			continue
		}
		escape := s.family.Escape(b)
		rising, falling, staying = rising || escape > 0, falling || escape < 0, staying || escape == 0
		if rising && falling || staying && (rising || falling || !s.family.Logarithmic()) {
			break
		}
	}
	if s.canEscape = rising || falling; s.hasIntercept && !staying && rising != falling {
		return errOneClass
	}
	return nil
}

func (n *newton) mayRunAway() bool { return n.canEscape && (n.Penalty.Free || !n.Penalty.Convex) }

// A runaway follows how nearly the Newton steps are such a direction. Where only
// some rows are separated, the rest settle, and the steps approach one.
type runaway struct {
	fault  float64 // of the latest step
	closer int     // steps in a row that have halved a small fault
}

// note reports whether a step with the given fault completes the proof. An outlier
// can make the fault small, but does not keep it falling.
func (r *runaway) note(fault float64) bool {
	const none, small, enoughSteps = 1e-12, 1e-4, 4
	if r.closer++; !(fault < min(small, r.fault/2)) {
		r.closer = 0
	}
	r.fault = fault
	return fault <= none || r.closer >= enoughSteps
}

// runsAway tries a step from u, which it spoils, and then u itself.
func (n *newton) runsAway(step []float64) bool {
	if n.runaway.note(n.escapeFault(step)) {
		return true
	}
	const nearlyPerfect = 0.01 // the share of the loss that is left
	return n.value < nearlyPerfect*n.null && n.escapeFault(floats.Gather(step, n.U, n.solver.Columns())) <= 0
}

// escapeFault takes the part of a direction on the working set along which the
// penalty is flat. It returns the most that this moves a score the wrong way, as a
// share of the most that it moves any.
func (n *newton) escapeFault(direction []float64) float64 {
	columns, change := n.solver.Columns(), n.weights
	for i, j := range columns {
		if direction[i] != 0 && !n.Penalty.Flat(j, n.U, direction[i]) {
			direction[i] = 0
		}
	}
	if floats.Clear(change); floats.IsZero(direction) || !n.View.Combine(change, direction, columns, n.Budget) {
		return math.Inf(1)
	}
	n.unweigh(change)

	// The intercept must add at least low, and at most high.
	low, high, least, most := math.Inf(-1), math.Inf(1), math.Inf(1), math.Inf(-1)
	for i, d := range change {
		if n.rowWeights != nil && n.rowWeights[i] == 0 {
			continue
		}
		escape := n.family.Escape(n.rows.Responses[i])
		if escape >= 0 {
			low = max(low, -d)
		}
		if escape <= 0 {
			high = min(high, -d)
		}
		least, most = min(least, d), max(most, d)
	}
	var shift float64
	if n.hasIntercept {
		shift = (low + high) / 2
	}
	const noticeable = 1e-3 // a Newton step that runs away moves some score by about 1
	if length := max(most+shift, -least-shift); length > noticeable {
		return max(low-shift, shift-high) / length
	}
	return math.Inf(1)
}
