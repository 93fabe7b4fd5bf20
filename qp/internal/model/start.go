package model

import "math"

// guessedDual says which bound is active, and is too small to say anything else.
const guessedDual = 0x1p-200

// GuessActive gives a multiplier to each constraint in a range that X meets with equality.
// It stands in for duals that the user did not keep.
func (p *Model) GuessActive(from, to int) {
	if to > p.N {
		p.A.Mul(p.Values[p.N:], p.X)
	}
	for i := from; i < to; i++ {
		v := p.Values[i]
		switch near := p.Precision * p.constraintTerms(i, p.X); {
		case math.Abs(v-p.Upper[i]) <= near:
			p.Duals[i] = guessedDual
		case math.Abs(v-p.Lower[i]) <= near:
			p.Duals[i] = -guessedDual
		}
	}
}

// CleanDuals sets the multipliers of bounds that do not exist to 0, and counts the
// inequalities that still have one.
func (p *Model) CleanDuals() (active int) {
	for i, y := range p.Duals {
		switch {
		case y == 0:
		case math.IsInf(p.Bound(i, y), 0):
			p.Duals[i] = 0
		case p.Lower[i] != p.Upper[i]:
			active++
		}
	}
	return active
}
