package regresstest

import (
	"math/big"
	"slices"
)

// LeastSquares returns the unpenalised answer for the squared loss, from the normal
// equations in rational arithmetic. The columns must be independent.
func (d *Data) LeastSquares() (x []float64, intercept float64) {
	var system [][]big.Rat
	for i, row := range d.A {
		if d.Intercept {
			row = append(slices.Clone(row), 1)
		}
		var exact []*big.Rat
		for _, v := range row {
			exact = append(exact, rational(v))
		}
		exact = append(exact, new(big.Rat).Sub(rational(d.B[i]), rational(d.offset(i))))
		for j := range row {
			if i == 0 {
				system = append(system, make([]big.Rat, len(exact)))
			}
			weighted := new(big.Rat).Mul(rational(d.weight(i)), exact[j])
			for k, v := range exact {
				system[j][k].Add(&system[j][k], new(big.Rat).Mul(weighted, v))
			}
		}
	}
	x = eliminate(system)
	if d.Intercept {
		return x[:d.Cols()], x[d.Cols()]
	}
	return x, 0
}

func rational(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// eliminate solves a positive definite system whose last column is the right side.
func eliminate(system [][]big.Rat) []float64 {
	n := len(system)
	for j, pivot := range system {
		for i, row := range system {
			if i == j {
				continue
			}
			ratio := new(big.Rat).Quo(&row[j], &pivot[j])
			for k := j + 1; k <= n; k++ {
				row[k].Sub(&row[k], new(big.Rat).Mul(ratio, &pivot[k]))
			}
		}
	}
	x := make([]float64, n)
	for j, row := range system {
		x[j], _ = new(big.Rat).Quo(&row[n], &row[j]).Float64()
	}
	return x
}
