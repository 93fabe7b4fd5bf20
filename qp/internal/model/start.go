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

// Up to fewActive constraints are found again more quickly than a wrong guess is undone.
const fewActive = 8

// CleanDuals sets to 0 the multipliers that are no use as a guess, and counts the
// inequalities that still have one. Those are the multipliers of bounds that do not exist
// and, if there are few, of bounds that have moved away from X.
func (p *Model) CleanDuals() (active int) {
	var few [fewActive]int
	for i := p.FirstConstraint(); i < len(p.Duals); i++ {
		switch y := p.Duals[i]; {
		case y == 0:
		case math.IsInf(p.Bound(i, y), 0):
			p.Duals[i] = 0
		case p.Lower[i] != p.Upper[i]:
			few[active%fewActive] = i
			active++
		}
	}
	clear(p.Duals[:p.FirstConstraint()])
	if active > fewActive || !p.Hessian.Definite() {
		return active
	}
	for _, i := range few[:active] {
		if !p.meets(i, p.Bound(i, p.Duals[i])) {
			p.Duals[i] = 0
			active--
		}
	}
	return active
}

// meets reports whether constraint i is at the given bound, to the precision of the data.
func (p *Model) meets(i int, bound float64) bool {
	if i < p.N {
		return math.Abs(p.X[i]-bound) <= p.Precision*math.Abs(p.X[i])
	}
	var value, terms float64
	columns, values := p.A.Row(i - p.N)
	for k, j := range columns {
		term := values[k] * p.X[j]
		value, terms = value+term, terms+math.Abs(term)
	}
	return math.Abs(value-bound) <= p.Precision*terms
}
