package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A deadZone holds, for each coefficient, correlations that are sure to leave it at 0.
type deadZone struct {
	widths   []float64
	exact    bool // any correlation outside the zone moves its coefficient
	oneSided bool // no coefficient may be negative, so the zone has no lower end
}

// pressure returns the size of a correlation, as it counts against the widths.
func (z *deadZone) pressure(correlation float64) float64 {
	if z.oneSided {
		return correlation
	}
	return math.Abs(correlation)
}

// excess returns how far a correlation lies outside the zone of column j.
func (z *deadZone) excess(j int, correlation float64) float64 {
	return z.pressure(correlation) - z.widths[j]
}

// skipQuiet counts the columns from first on that do not even nearly exceed the
// zone by the bar. It is the one loop of a round that visits every column.
func (z *deadZone) skipQuiet(correlations []float64, first int, bar float64) int {
	correlations = correlations[first:]
	widths := z.widths[first:][:len(correlations)]
	for j, correlation := range correlations {
		// Squares spare the absolute value, which costs more than a product.
		if limit := (1-nearMiss)*widths[j] + bar; !(correlation*correlation < limit*limit) {
			return j
		}
	}
	return len(correlations)
}

// A screen spares a pass the columns that cannot matter. A column has unit norm,
// so its correlation moves no further than the residual does. Until the residual
// has travelled far enough to carry it out of its dead zone, it need not be read.
//
// The rule is safe: a correlation left stale, like the true one, lies in the dead
// zone and adds nothing to the certificate, which is thus the whole problem's.
type screen struct {
	primed   bool      // the correlations belong to this call
	previous []float64 // the residual at the last pass
	travel   float64   // the length of its path
	readAt   []float64 // the travel when each correlation was computed
	due      []int
}

// testWork is the cost of asking whether a column is due.
const testWork = 16

func newScreen(p *problem) screen {
	if p.hasGram() {
		return screen{}
	}
	return screen{previous: make([]float64, p.rows), readAt: make([]float64, p.cols), due: make([]int, 0, p.cols)}
}

// correlate is loss.correlate for the columns that matter.
func (s *screen) correlate(w *workspace, zone *deadZone) (finished bool) {
	l := &w.loss
	if l.hasGram() {
		return l.correlate(&w.budget)
	}
	if s.primed {
		s.travel += vec.Distance(l.residual.values, s.previous)
	}
	floats.Copy(s.previous, l.residual.values)
	if !s.primed || !s.findDue(w, zone) {
		floats.Clear(s.readAt)
		s.travel, s.primed = 0, true
		return l.correlate(&w.budget)
	}
	for _, j := range s.due {
		if !s.read(w, j) {
			return false
		}
	}
	return true
}

// findDue lists the columns that must be read, unless there are too many.
func (s *screen) findDue(w *workspace, zone *deadZone) bool {
	correlations := w.loss.correlations
	isDue := func(j int) bool { return !(zone.excess(j, correlations[j]) < s.readAt[j]-s.travel) || w.u[j] != 0 }
	// A sample shows whether it would be quicker to stream through them all.
	work, saving := float64(w.loss.design.columnWork()), 0.0
	for j := 0; j < len(correlations); j += 1 + len(correlations)/32 {
		if saving += work - testWork; isDue(j) {
			saving -= 1.5 * (work + callWork)
		}
	}
	if saving <= 0 {
		return false
	}
	s.due = s.due[:0]
	for j := range correlations {
		if isDue(j) {
			s.due = append(s.due, j)
		}
	}
	return true
}

// refresh reads those of the given columns that the last pass skipped.
func (s *screen) refresh(w *workspace, columns []candidate) {
	for _, c := range columns {
		if s.primed && s.readAt[c.index] != s.travel && !s.read(w, c.index) {
			return
		}
	}
}

func (s *screen) read(w *workspace, j int) (inTime bool) {
	l := &w.loss
	l.correlations[j], s.readAt[j] = l.design.dot(j, &l.residual), s.travel
	return w.budget.spend(l.design.columnWork() + callWork)
}
