// Package scalarprox holds penalties of one variable, so that whole vectors and
// single coordinates go through the same formulas. Its parameters have the
// meanings and ranges that package ops gives them.
//
// A [Penalty] serves one coordinate, with a step and bounds of its own. A [Curve]
// serves a vector with one step; for the log-sum, that is vec.LogSumShrinkage.
package scalarprox

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A Curve is an odd, piecewise linear prox. Goroutines may share one.
type Curve[T vec.Float] struct {
	pieces [3]vec.Piece[T]
	count  int
}

func newCurve[T vec.Float](pieces ...vec.Piece[T]) (c Curve[T]) {
	c.count = copy(c.pieces[:], pieces)
	return c
}

// Apply sets dst[i] to the prox of x[i], on the vector kernels.
func (c *Curve[T]) Apply(dst, x []T) { vec.Piecewise(dst, x, c.pieces[:c.count]...) }

// keep is the piece that leaves entries larger than from as they are.
func keep[T vec.Float](from T) vec.Piece[T] { return vec.Piece[T]{From: from, Slope: 1} }

// ramp is the piece on the line from (origin, 0) to (end, end). As the step
// nears the one at which the prox jumps, the line turns vertical. Taking its
// slope from the rounded points keeps it between them even then. The exact slope
// serves only if end has overflowed.
func ramp[T vec.Float](from, origin, end, exactSlope T) vec.Piece[T] {
	if !floats.Finite(end) {
		return vec.Piece[T]{From: from, Slope: exactSlope, Origin: origin}
	}
	return vec.Piece[T]{From: from, Slope: end / (end - origin), Origin: origin}
}

// rounded stops the compiler from fusing a product into a later sum, which would
// then see another point than the piece does.
func rounded[T vec.Float](product T) T { return T(float64(product)) }

// rootOfProduct returns factor·√(a·b), also if a·b is out of range.
func rootOfProduct[T vec.Float](factor float64, a, b T) T {
	if product := float64(a) * float64(b); product >= floats.SmallestNormal[float64]() && product <= math.MaxFloat64 {
		return T(factor * math.Sqrt(product))
	}
	return T(math.Sqrt(float64(a)) * math.Sqrt(float64(b)) * factor)
}

// L0 returns the prox of step times the ℓ0 penalty.
func L0[T vec.Float](step, lambda T) Curve[T] {
	if twice := 2 * step; floats.Finite(twice) { // exact, so that a tie is seen as one
		return newCurve(keep(rootOfProduct(1, twice, lambda)))
	}
	return newCurve(keep(rootOfProduct(math.Sqrt2, step, lambda)))
}

// MCP returns the prox of step times the minimax concave penalty.
func MCP[T vec.Float](step, lambda, gamma T) Curve[T] {
	start, end := rounded(step*lambda), rounded(gamma*lambda)
	if start >= end {
		return newCurve(keep(rootOfProduct(float64(lambda), step, gamma)))
	}
	return newCurve(ramp(start, start, end, gamma/(gamma-step)), keep(end))
}

// SCAD returns the prox of step times the smoothly clipped absolute deviation.
func SCAD[T vec.Float](step, lambda, gamma T) Curve[T] {
	if step >= gamma+1 {
		return newCurve(keep(rootOfProduct(float64(lambda), step, gamma+1)))
	}
	start := rounded(step * lambda)
	soft := vec.Piece[T]{From: start, Slope: 1, Origin: start}
	bend, end := start+lambda, rounded(gamma*lambda)
	if bend >= end {
		return newCurve(soft, keep(bend/2+end/2))
	}
	slope := (gamma - 1) / (gamma - 1 - step)
	if floats.Finite(end) { // as in ramp: the line must meet the rounded point (bend, lambda)
		slope = (end - lambda) / (end - bend)
	}
	return newCurve(soft, ramp(bend, bend-lambda/slope, end, slope), keep(end))
}

// Huber returns the prox of step times the Huber penalty.
func Huber[T vec.Float](step, lambda, delta T) Curve[T] {
	weight := float64(step) * float64(lambda)
	pull := T(weight * float64(delta))
	return newCurve(vec.Piece[T]{Slope: T(1 / (1 + weight))}, vec.Piece[T]{From: pull + delta, Slope: 1, Origin: pull})
}
