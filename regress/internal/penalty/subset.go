package penalty

import (
	"math"

	"github.com/proxstep/proxstep/ops"
)

// subset is the set of u with at most radius entries other than 0. It is the same
// in any units, so the choice among columns goes by their effect on the loss.
type subset struct{ basic }

func (b *Block) keepLargest(x []float64) {
	set := ops.L0Ball[float64]{K: int(b.radius)}
	set.Prox(x, x, 0)
}

func (subset) minimise(_ *Penalty, b *Block, s *Step) {
	for i, metric := range s.Metric {
		s.To[i] = s.target(i) * math.Sqrt(metric)
	}
	b.keepLargest(s.To)
	for i, v := range s.To {
		if v != 0 {
			s.To[i] = s.target(i)
		}
	}
	s.balance()
}

// value is +Inf between two subsets, where a line search may look.
func (subset) value(_ *Penalty, b *Block, u []float64) float64 {
	set := ops.L0Ball[float64]{K: int(b.radius)}
	return set.Value(u[b.First:b.End])
}

func (subset) project(_ *Penalty, b *Block, u []float64) { b.keepLargest(u[b.First:b.End]) }

// adapt asks of a column that it outweigh the smallest of a full subset.
func (subset) adapt(p *Penalty, b *Block, u, _ []float64) {
	smallest, count := math.Inf(1), 0.0
	for _, v := range u[b.First:b.End] {
		if v != 0 {
			smallest, count = min(smallest, math.Abs(v)), count+1
		}
	}
	if count < b.radius {
		smallest = 0
	}
	fill(p.Widths[b.First:b.End], smallest*p.curvature*b.Inflation)
}

func (subset) piece(piece *Piece, _ *Penalty, _ *Block, j int, u []float64, _ float64) bool {
	piece.setAbsolute(0, 0, false)
	return u[j] != 0
}
