package activeset

import (
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/qp/internal/model"
	"github.com/proxstep/proxstep/vec"
)

// A gram keeps some rows of C·H⁻¹·Cᵀ. Each depends on the matrices alone, so a row
// that was kept has the same bits as one that is computed again.
type gram struct {
	rows   vec.Matrix[float64]
	slotOf []int32 // for each constraint, or −1
	owners []int32 // for each slot in use
	next   int     // the slot to reuse first
	stale  bool
	normal []float64
}

func (g *gram) reserve(arena *linalg.Arena, room int, p *model.Model) {
	constraints := p.N + p.M
	stride := linalg.Padded(constraints)
	g.slotOf, g.owners, g.normal = linalg.Take[int32](arena, constraints), linalg.Take[int32](arena, constraints), linalg.Take[float64](arena, p.N)
	// A full working set and the constraint that joins it must fit.
	slots := min(constraints, max(p.N+1, (room-arena.Used())/stride))
	g.rows = vec.Matrix[float64]{Rows: slots, Cols: constraints, Stride: stride, Data: linalg.Take[float64](arena, slots*stride)}
}

func (g *gram) refresh() {
	if !g.stale {
		return
	}
	for i := range g.slotOf {
		g.slotOf[i] = -1
	}
	g.owners, g.next, g.stale = g.owners[:0], 0, false
}

// slot returns where the row of constraint i is, and computes it if need be. It
// displaces no member of the working set.
func (g *gram) slot(i int, p *model.Model, states []side) int {
	if slot := g.slotOf[i]; slot >= 0 {
		return int(slot)
	}
	slot := len(g.owners)
	if slot < g.rows.Rows {
		g.owners = g.owners[:slot+1]
	} else {
		for slot = g.next; states[g.owners[slot]].active(); {
			slot = (slot + 1) % len(g.owners)
		}
		g.slotOf[g.owners[slot]], g.next = -1, (slot+1)%len(g.owners)
	}
	g.owners[slot], g.slotOf[i] = int32(i), int32(slot)

	if i < p.N {
		clear(g.normal)
		g.normal[i] = 1
	} else {
		p.A.CopyRow(g.normal, i-p.N)
	}
	row := g.row(slot)
	p.Hessian.Solve(row[:p.N], g.normal)
	p.A.Mul(row[p.N:], row[:p.N])
	return slot
}

func (g *gram) row(slot int) []float64 { return g.rows.Data[slot*g.rows.Stride:][:g.rows.Cols] }
