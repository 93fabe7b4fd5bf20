package scalarprox

import "math"

// MCPForm is the minimax concave penalty. Its shape is Gamma.
type MCPForm struct{ concave }

// MCPValue returns the minimax concave penalty of a number of the given magnitude.
func MCPValue(size, lambda, gamma float64) float64 {
	size = min(size, gamma*lambda)
	return size * (lambda - size/gamma/2)
}

func (MCPForm) value(size, lambda, gamma float64) float64 { return MCPValue(size, lambda, gamma) }

func (MCPForm) rise(from, to, lambda, gamma float64) float64 {
	end := gamma * lambda
	if from >= end {
		return 0
	}
	to = min(to, end)
	return (to - from) * (1 - (from/2+to/2)/end)
}

func (MCPForm) minima(size, step, lambda, gamma float64) (near, far float64) {
	start, end := step*lambda, gamma*lambda
	switch {
	case size <= start && size <= end:
		return 0, 0
	case size <= start:
		return 0, size
	case size >= end:
		return size, size
	}
	// The slope is huge as step nears gamma, and rounding must not carry z past size.
	z := clamp((size-start)*(gamma/(gamma-step)), 0, size)
	return z, z
}

func (MCPForm) piece(size, lambda, gamma float64) Piece {
	end := gamma * lambda
	if size < end {
		return Piece{0, end, lambda - size/gamma, -1 / gamma}
	}
	return Piece{end, math.Inf(1), 0, 0}
}

// The minorant is the chord from 0 to where the penalty turns level.
func (MCPForm) minorant(lambda, gamma float64) (slope, height float64) {
	return lambda / 2, gamma * lambda * lambda / 2
}
