package scalarprox

import "math"

// L0Form is lambda everywhere but at 0. It has no shape.
type L0Form struct{ concave }

func (L0Form) value(size, lambda, _ float64) float64 {
	if size > 0 {
		return lambda
	}
	return size // 0 or NaN
}

func (L0Form) rise(from, _, _, _ float64) float64 {
	if from == 0 {
		return 1
	}
	return 0
}

func (L0Form) minima(size, _, _, _ float64) (near, far float64) { return 0, size }

func (L0Form) piece(_, _, _ float64) Piece { return Piece{Upper: math.Inf(1)} }

func (L0Form) minorant(lambda, _ float64) (slope, height float64) { return math.Inf(1), lambda }
