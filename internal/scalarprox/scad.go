package scalarprox

import "math"

// SCADForm is the smoothly clipped absolute deviation: linear up to lambda, and
// from there an MCP with a gamma that is less by 1. Its shape is Gamma.
type SCADForm struct{ concave }

// SCADValue returns the SCAD penalty of a number of the given magnitude.
func SCADValue(size, lambda, gamma float64) float64 {
	linear := min(size, lambda)
	return lambda*linear + MCPValue(size-linear, lambda, gamma-1)
}

func (SCADForm) value(size, lambda, gamma float64) float64 { return SCADValue(size, lambda, gamma) }

func (SCADForm) rise(from, to, lambda, gamma float64) float64 {
	a, b := min(from, lambda), min(to, lambda)
	return b - a + MCPForm{}.rise(from-a, to-b, lambda, gamma-1)
}

func (SCADForm) minima(size, step, lambda, gamma float64) (near, far float64) {
	soft := size - step*lambda
	if soft > lambda {
		_, beyond := MCPForm{}.minima(size-lambda, step, lambda, gamma-1)
		if size < gamma*lambda {
			size = lambda + beyond
		}
		return size, size
	}
	if soft < 0 {
		soft = 0
	}
	if size > gamma*lambda {
		return soft, size
	}
	return soft, soft
}

func (SCADForm) piece(size, lambda, gamma float64) Piece {
	end := gamma * lambda
	switch {
	case size <= lambda:
		return Piece{0, lambda, lambda, 0}
	case size < end:
		return Piece{lambda, end, lambda - (size-lambda)/(gamma-1), -1 / (gamma - 1)}
	}
	return Piece{end, math.Inf(1), 0, 0}
}

// The minorant is the linear piece, and level from its end.
func (SCADForm) minorant(lambda, _ float64) (slope, height float64) { return lambda, lambda * lambda }
