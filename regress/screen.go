package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A deadZone holds, for each coefficient, correlations that are sure to leave it at 0.
type deadZone struct {
	widths   []float64
	oneSided bool // no coefficient may be negative, so the zone has no lower end
}

// excess returns how far a correlation lies outside the zone of column j.
func (z *deadZone) excess(j int, correlation float64) float64 {
	if !z.oneSided {
		correlation = math.Abs(correlation)
	}
	return correlation - z.widths[j]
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

func newScreen(p *problem) screen {
	if p.hasGram() {
		return screen{}
	}
	// Past two columns in three, it is quicker to stream through them all.
	return screen{previous: make([]float64, p.rows), readAt: make([]float64, p.cols), due: make([]int, 0, 2*p.cols/3)}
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
	work := l.design.columnWork() + callWork
	for _, j := range s.due {
		l.correlations[j], s.readAt[j] = l.design.dot(j, &l.residual), s.travel
		if !w.budget.spend(work) {
			return false
		}
	}
	return true
}

// findDue lists the columns that must be read, unless there are too many.
func (s *screen) findDue(w *workspace, zone *deadZone) bool {
	s.due = s.due[:0]
	for j, correlation := range w.loss.correlations {
		if w.u[j] == 0 && zone.excess(j, correlation)+s.travel-s.readAt[j] < 0 {
			continue
		}
		if len(s.due) == cap(s.due) {
			return false
		}
		s.due = append(s.due, j)
	}
	return true
}
