package descent

// This file chooses how a round is run, from the cost of the rounds so far.

const (
	// leastSweeps is what a round is expected to need before any is known.
	leastSweeps = 4
	// This share of the work of the sweeps so far may go on the Gram matrix.
	creditShare = 0.3
	// A round may take this many sweeps, or as many as all the rounds before. Rounding
	// errors add up until the next round starts afresh from the data.
	roundSweeps = 1000

	// Sweeps in a fixed order can be extrapolated, but crawl if the columns share a
	// direction: an eigenvalue of their correlation matrix above this. Finding that
	// out is worth its cost after so many sweeps.
	sharedDirection, probeCost = 12, 6
)

// unmixedSweeps returns how many sweeps to try with no mixing, or 0. Mixing passes over
// every row, which on a few short, sparse columns costs more than the sweep itself.
func (s *Solver) unmixedSweeps() int {
	const rowWork, mixedSweeps = 16, 8 // the cost of mixing, and about what a round then needs
	ratio := rowWork * float64(s.quadratic.view.Rows) / s.sweepWork()
	if s.quadratic.byProducts || s.crawls || ratio < 1 {
		return 0
	}
	return int(min(mixedSweeps*(1+ratio), roundSweeps))
}

// sweepWork is the cost of a sweep without the Gram matrix.
func (s *Solver) sweepWork() float64 {
	return float64(len(s.quadratic.columns)) * float64(s.quadratic.view.SweepWork())
}

// plan decides whether to complete the Gram matrix, and limits the sweeps. That must
// cost no more than the sweeps of a round, or a share of those so far.
func (s *Solver) plan() (withProducts bool, limit int) {
	q := &s.quadratic
	limit = max(roundSweeps, q.budget.Iterations)
	if !s.CanRefine(len(q.columns)) || q.view.HasGram() && q.view.Weights() == nil || !q.view.HasColumns() {
		return s.CanRefine(len(q.columns)), limit
	}
	cost := q.productsWork()
	if cost <= max(float64(s.needed)*s.sweepWork(), s.credit*creditShare, smallWork) {
		if q.products.Rows == 0 && s.needed > leastSweeps { // slow sweeps on the columns speak for a direct solve too
			s.face.credit = s.credit
		}
		s.credit = max(0, s.credit-cost)
		return true, limit
	}
	size := float64(len(q.columns))
	return false, min(limit, 1+int(size*size*float64(q.view.ProductWork())/s.sweepWork()))
}

// chooseOrder looks for a direction that the columns share, each time the set has doubled.
func (s *Solver) chooseOrder() {
	size, p := len(s.quadratic.columns), s.problem.Penalty
	if p.Convex && !p.HasBlocks && size > 2*s.probed && s.credit > probeCost*s.sweepWork() {
		s.sweep.cyclic, s.probed = s.quadratic.topEigenvalue() < sharedDirection, size
	}
}

// isCrowded reports whether rough Newton steps have left a lasso with more columns than
// rows. It needs no more, but only a direct solve drops them.
func (s *Solver) isCrowded() bool {
	view := s.quadratic.view
	return s.problem.Penalty.Lasso && view.Weights() != nil && len(s.problem.Support) > view.Rows
}
