package penalty

import "math"

// maxNorm is radius·max |u|/gain.
type maxNorm struct{ basic }

func (maxNorm) minimise(p *Penalty, b *Block, s *Step) {
	var total float64
	for i, j := range s.Columns {
		gain := p.factors[j]
		s.To[i], s.Force[i] = s.target(i)/gain, s.Metric[i]*gain*gain
		total += s.Force[i] * math.Abs(s.To[i])
	}
	var level float64
	if total > b.radius {
		base, offset := findLevel(s.To, s.Force, b.radius, limitedSum{})
		level = max(0, base+offset)
	}
	for i, j := range s.Columns {
		s.To[i] = min(max(s.To[i], -level), level)*p.factors[j] + 0
	}
	s.balance()
}

func (maxNorm) value(p *Penalty, b *Block, u []float64) float64 {
	var largest float64
	for j := b.First; j < b.End; j++ {
		largest = max(largest, math.Abs(u[j])/p.factors[j])
	}
	return b.radius * largest
}

func (k maxNorm) excess(p *Penalty, b *Block, correlations []float64) (excess, width float64) {
	var gains float64
	for _, gain := range p.factors[b.First:b.End] {
		gains += gain
	}
	width = b.radius / gains
	return (k.dualNorm(p, b, correlations) - 1) * width, width
}

func (maxNorm) dualNorm(p *Penalty, b *Block, correlations []float64) float64 {
	var total float64
	for j := b.First; j < b.End; j++ {
		total += math.Abs(correlations[j]) * p.factors[j]
	}
	return total / b.radius
}
