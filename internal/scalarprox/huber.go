package scalarprox

import "math"

// HuberForm is the Huber penalty. Its shape is Delta.
type HuberForm struct{}

// HuberValue returns the Huber penalty of a number of the given magnitude.
func HuberValue(size, lambda, delta float64) float64 {
	slope := min(size, delta)
	return lambda * slope * (size - slope/2)
}

func (HuberForm) value(size, lambda, delta float64) float64 { return HuberValue(size, lambda, delta) }

func (HuberForm) rise(from, to, _, delta float64) float64 {
	a, b := min(from, delta), min(to, delta)
	return (b-a)*(a/2+b/2) + delta*(max(to, delta)-max(from, delta))
}

func (HuberForm) minima(size, step, lambda, delta float64) (near, far float64) {
	weight := step * lambda
	if linear := size - weight*delta; linear > delta {
		return linear, linear
	}
	quadratic := size / (1 + weight)
	return quadratic, quadratic
}

func (HuberForm) piece(size, lambda, delta float64) Piece {
	if size <= delta {
		return Piece{-delta, delta, lambda * size, lambda}
	}
	return Piece{delta, math.Inf(1), lambda * delta, 0}
}

func (HuberForm) minorant(_, _ float64) (slope, height float64) { return 0, 0 }

func (HuberForm) convex() bool { return true }

func (HuberForm) maxSlope(lambda, delta float64) float64 { return lambda * delta }

func (HuberForm) pointOfSlope(slope, lambda, delta float64) float64 {
	if slope > lambda*delta {
		return math.Inf(1)
	}
	return min(slope/lambda, delta)
}
