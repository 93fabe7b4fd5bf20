// Package traits tells packages ops and multistep what kind of operator they have been
// given, without adding to the API of either.
package traits

import (
	"math"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A Wrapper is embedded in an operator that hides another. It has no exported method,
// so only [Inner] can open it.
type Wrapper[T vec.Float] struct{ inner curvature.Operator[T] }

// Wrap returns the wrapper of op.
func Wrap[T vec.Float](op curvature.Operator[T]) Wrapper[T] { return Wrapper[T]{op} }

func (w *Wrapper[T]) unwrap() curvature.Operator[T] { return w.inner }

// Inner returns the operator within one that embeds a [Wrapper].
func Inner[T vec.Float](op interface{ unwrap() curvature.Operator[T] }) curvature.Operator[T] {
	return op.unwrap()
}

// ProbeRows is how many rows of scratch memory [IsPenalty] needs.
const ProbeRows = 3

// IsPenalty reports whether, at some point tried, op has a value that no set has and a
// prox that depends on the step. It asks for both, so that a set is not refused for
// rounding in one.
func IsPenalty[T vec.Float](op curvature.Operator[T], scratch vec.Matrix[T]) bool {
	x, nearest, moved := scratch.Row(0), scratch.Row(1), scratch.Row(2)
	for _, size := range [...]float64{1, -1, 1e-6, -1e-6, 1e6, -1e6} {
		for j := range x {
			x[j] = T(size * math.Cos(float64(j)))
		}
		op.Prox(nearest, x, 0x1p-60)
		if value := op.Value(nearest); value == 0 || !floats.Finite(value) {
			continue
		}
		if op.Prox(moved, x, 0x1p60); vec.Distance(moved, nearest) != 0 {
			return true
		}
	}
	return false
}
