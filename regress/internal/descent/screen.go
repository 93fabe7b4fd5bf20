package descent

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/regress/internal/penalty"
	"github.com/proxstep/proxstep/vec"
)

// A screen spares a pass the columns that cannot matter. A column has unit norm,
// so its correlation moves no further than the residual does. Until the residual
// has travelled far enough to carry it out of its zone, it need not be read.
//
// The rule is safe: a correlation left stale, like the true one, lies in the zone
// and adds nothing to the certificate, which is thus the whole problem's.
type screen struct {
	*Problem
	primed   bool      // the correlations belong to this call
	previous []float64 // the residual at the last pass
	travel   float64   // the length of its path
	readAt   []float64 // the travel when each correlation was computed
	due      []int
}

// testWork is the cost of asking whether a column is due.
const testWork = 16

func newScreen(p *Problem) screen {
	cols := p.View.Cols
	return screen{Problem: p, previous: make([]float64, p.View.Rows), readAt: make([]float64, cols), due: make([]int, 0, cols)}
}

// correlate sets the correlations that matter from the residual, and reports
// whether the budget let it finish.
func (s *screen) correlate() bool {
	if !s.View.HasColumns() {
		return s.View.Dots(s.Correlations, &s.Residual, s.Budget)
	}
	if moved := vec.Distance(s.Residual.Values, s.previous); s.primed && moved > 0 {
		s.travel = math.Nextafter(s.travel+moved, math.Inf(1)) // no move may be rounded away
	}
	floats.Copy(s.previous, s.Residual.Values)
	if !s.primed || !s.findDue() {
		floats.Clear(s.readAt)
		s.travel, s.primed = 0, true
		return s.View.Dots(s.Correlations, &s.Residual, s.Budget)
	}
	return s.refresh(s.due)
}

func (s *screen) isDue(j int) bool {
	return !(s.Penalty.Excess(j, s.Correlations[j]) < s.readAt[j]-s.travel) || s.U[j] != 0
}

func (s *screen) isBlockDue(b *penalty.Block) bool {
	if b.Joining != penalty.Whole || !floats.IsZero(s.U[b.First:b.End]) {
		return true
	}
	excess, _ := s.Penalty.BlockExcess(b, s.Correlations)
	return !(excess < slices.Min(s.readAt[b.First:b.End])-s.travel)
}

// findDue lists the columns that must be read, unless it is quicker to stream
// through them all.
func (s *screen) findDue() bool {
	// Reading a column out of turn costs half as much again.
	work, cols := float64(s.View.ColumnWork()), s.View.Cols
	dueWork := 1.5 * (work + deadline.CallWork)
	if !s.Penalty.HasBlocks { // a sample is enough to tell
		var saving float64
		for j := 0; j < cols; j += 1 + cols/32 {
			if saving += work - testWork; s.isDue(j) {
				saving -= dueWork
			}
		}
		if saving <= 0 {
			return false
		}
	} else if work <= 4*testWork {
		return false
	}
	s.due = s.due[:0]
	first, blocks := 0, s.Penalty.Blocks()
	for k := range blocks {
		b := &blocks[k]
		if s.listDue(first, b.First); s.isBlockDue(b) {
			s.due = b.AppendColumns(s.due)
		}
		first = b.End
	}
	s.listDue(first, cols)
	return float64(len(s.due))*dueWork < float64(cols)*work
}

func (s *screen) listDue(first, end int) {
	for j := first; j < end; j++ {
		if s.isDue(j) {
			s.due = append(s.due, j)
		}
	}
}

// refresh reads those of the given columns that are stale, and reports whether the
// budget let it finish.
func (s *screen) refresh(columns []int) bool {
	if !s.primed {
		return true
	}
	work := s.View.ColumnWork() + deadline.CallWork
	for _, j := range columns {
		if s.readAt[j] == s.travel {
			continue
		}
		if s.Correlations[j], s.readAt[j] = s.View.Dot(j, &s.Residual), s.travel; !s.Budget.Spend(work) {
			return false
		}
	}
	return true
}
