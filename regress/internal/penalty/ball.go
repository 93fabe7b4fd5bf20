package penalty

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// ball is the set ‖u/gain‖₂ ≤ radius.
type ball struct{ basic }

func (ball) minimise(p *Penalty, b *Block, s *Step) {
	for i, j := range s.Columns {
		gain := p.factors[j]
		s.To[i], s.Force[i] = s.target(i)/gain, 1/(s.Metric[i]*gain*gain)
	}
	t := shrinkToRadius(s.To, s.Force, b.radius)
	for i, rate := range s.Force {
		s.To[i] /= 1 + rate*t
	}
	shrink := min(1, b.radius/vec.Norm2(s.To))
	for i, j := range s.Columns {
		s.To[i] *= shrink * p.factors[j]
	}
	s.balance()
}

func (ball) project(p *Penalty, b *Block, u []float64) {
	if norm := p.gainedNorm(b, u); norm > b.radius {
		vec.Scale(u[b.First:b.End], b.radius/norm, u[b.First:b.End])
	}
}

func (ball) support(p *Penalty, b *Block, correlations []float64, columns []int) float64 {
	var squares float64
	for _, j := range columns {
		v := correlations[j] * p.factors[j]
		squares += v * v
	}
	return b.radius * math.Sqrt(squares)
}
