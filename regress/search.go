package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/regress/internal/descent"
	"github.com/proxstep/proxstep/vec"
)

// This file is the line search of a Newton step.

const (
	// A step must gain this share of what its slope promises.
	sufficientGain = 1e-4

	// So many trials can shorten a step by 1e-12 to 1e-40. A nonconvex penalty gets
	// only a few, since part of a step can cost as much as all of it.
	mostTrials, nonconvexTrials = 40, 3

	// A step shorter than this gains little, and leaves the supports of both its ends in
	// play. So it is refused, while more damping can give a better one.
	leastShare = 0.01
)

// search moves towards the end of a Newton step, as far as lowers the objective.
// It reports whether it moved or has changed the model for another try.
func (n *newton) search(o *descent.Outcome, correlations []float64) (moved bool, err error) {
	columns := n.solver.Columns()
	step, shift := n.compact[:len(columns)], o.LevelStep
	var stake float64
	for i, j := range columns {
		step[i], stake = o.Point[i]-n.U[j], stake+math.Abs(correlations[j]*n.U[j])
		shift -= step[i] * n.model.Recentring(j)
	}
	if floats.IsZero(step) && shift == 0 {
		n.longest = 0
		return false, nil
	}
	shift /= n.View.Samples.Norm
	if floats.Clear(n.direction); !n.View.Combine(n.direction, step, columns, n.Budget) {
		return false, nil
	}
	n.unweigh(n.direction)
	if n.mayRunAway() {
		n.longest = vec.NormInf(n.direction) + math.Abs(shift)
	}

	share := n.shorten(o.Point, shift, stake)
	switch {
	case share == 1:
		n.damping, n.inflation = max(leastDamping, n.damping*dampingFall), max(1, n.inflation/2)
	case share > 0:
		n.damping, n.stale = min(1, n.damping/share), true
	case n.Budget.Err() != nil:
		return false, nil
	default:
		// A large enough curvature makes the model lie above the loss, and any step that
		// lowers the model then lowers the objective.
		switch n.stale = true; {
		case n.damping < 1:
			n.damping = min(1, n.damping*dampingRise)
		case n.Penalty.Convex || n.inflation > mostInflation:
			return false, nil
		default:
			n.inflation *= 4
		}
		// Rows of almost no weight can make the model singular where A is not.
		n.refused, o.Singular = !n.Penalty.Convex, false
		return true, nil
	}
	if n.mayRunAway() && n.runsAway(step) {
		err = errSeparable
	}
	for i, j := range columns {
		step[i] = n.between(j, o.Point[i], share)
	}
	n.store(step)
	n.measure()
	return true, err
}

// between returns coefficient j at a share of the way to its end.
func (n *newton) between(j int, end, share float64) float64 {
	if share == 1 {
		return end
	}
	return n.U[j] + share*(end-n.U[j])
}

// shorten finds a share of the step that lowers the objective, and moves the scores
// there. If it finds none it returns 0, and leaves them where they were. The stake is
// Σ|correlation·u|, of which rounding u changes the loss by a share.
func (n *newton) shorten(end []float64, shift, stake float64) (share float64) {
	columns, trials := n.solver.Columns(), mostTrials
	if !n.Penalty.Convex {
		trials = nonconvexTrials
	}
	penaltyAt := func(share float64) float64 {
		for i, j := range columns {
			n.trial[j] = n.between(j, end[i], share)
		}
		value := n.Penalty.Value(n.trial, columns)
		for _, j := range columns {
			n.trial[j] = 0
		}
		return value
	}
	loss, penalty, slope := n.value, n.Penalty.Value(n.U, n.Support), n.slopeAlong(n.direction, shift)
	promise := min(0, slope+penaltyAt(1)-penalty)
	precision := 64 * epsilon
	if n.Penalty.HasForeign {
		precision = 64 * n.View.Epsilon
	}
	for share = 1; trials > 0 && (share >= leastShare || n.damping >= 1); trials-- {
		n.try(n.direction, shift, share)
		change, rise := n.value-loss, penaltyAt(share)-penalty
		// Values that rounding cannot tell apart still have slopes that it can.
		if min(math.Abs(change), math.Abs(change+rise)) <= 64*(epsilon*loss+n.blur) {
			change = share * (slope + n.slopeAlong(n.direction, shift)) / 2
		}
		change += rise
		if change <= sufficientGain*share*promise+precision*(math.Abs(penalty)+stake) {
			n.keep(shift, share)
			return share
		}
		// The least point of the parabola through what is known, within bounds.
		shrink := -promise * share / (change - promise*share) / 2
		if !(shrink > 0.1) {
			shrink = 0.1
		}
		if share *= min(0.5, shrink); !n.Budget.Spend(evaluationWork * min(len(n.direction), 1<<20)) {
			break
		}
	}
	n.evaluate(n.z, n.constant)
	return 0
}
