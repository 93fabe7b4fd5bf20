package multistep

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A Block is a run of consecutive variables over which a function f is easy to
// minimise while the others stand still. Fields may be added.
type Block[T vec.Float] struct {
	// Dim is the number of variables.
	Dim int

	// Minimize sets dst, of length Dim, to the u that minimises
	//
	//	f(x with u in place of this block) + ‖u − this block of x‖²/(2·step)
	//
	// It is given all of x, and must not write to it.
	Minimize func(dst, x []T, step T)
}

// AlternatingMinimization is the map that minimises a function over one [Block]
// after another, each held near its part of x̃. A block sees the earlier ones at
// their new values, and itself and the later ones at x̃.
//
// A fixed point is a stationary point of f if f is smooth apart from terms that
// each involve one block. If the run drifts steadily, Solve tries the blocks at far
// points and with longer steps, to tell whether f has no minimum. It serves one Solver at a time.
type AlternatingMinimization[T vec.Float] struct {
	blocks  []Block[T]
	step    T
	dim     int
	scratch []T
}

// NewAlternatingMinimization returns the map for the x that consists of the given
// blocks, in order. The longer the step α, the less a block is held back.
func NewAlternatingMinimization[T vec.Float](step T, blocks ...Block[T]) (*AlternatingMinimization[T], error) {
	if err := checkStep("step", step); err != nil {
		return nil, err
	}
	if len(blocks) == 0 {
		return nil, errors.New("multistep: no blocks were given")
	}
	var dim, longest int
	for i, block := range blocks {
		if block.Dim < 0 || block.Dim > maxDim-dim {
			return nil, fmt.Errorf("multistep: block %d of %d: Dim is %d, want 0 to %d", i+1, len(blocks), block.Dim, maxDim-dim)
		}
		if block.Minimize == nil {
			return nil, fmt.Errorf("multistep: block %d of %d: Minimize is nil", i+1, len(blocks))
		}
		dim, longest = dim+block.Dim, max(longest, block.Dim)
	}
	return &AlternatingMinimization[T]{blocks: slices.Clone(blocks), step: step, dim: dim, scratch: make([]T, longest)}, nil
}

// Dim implements [Map].
func (m *AlternatingMinimization[T]) Dim() int { return m.dim }

// Apply implements [Map].
func (m *AlternatingMinimization[T]) Apply(dst, mixed []T) { m.sweep(dst, mixed, m.step) }

func (m *AlternatingMinimization[T]) sweep(dst, from []T, step T) {
	floats.Copy(dst, from)
	rest := dst
	for _, block := range m.blocks {
		minimizer := m.scratch[:block.Dim:block.Dim]
		block.Minimize(minimizer, dst, step)
		floats.Copy(rest[:block.Dim], minimizer)
		rest = rest[block.Dim:]
	}
}

// driftsForEver reports whether f has no minimum along the ray from x, as a ray's
// fallsForEver does. With no values to go by, it asks whether sweeps still lead outwards.
// Their step grows with the distance, so that one block alone never seems to stand still.
// It spoils direction and point.
func (m *AlternatingMinimization[T]) driftsForEver(x, direction, point []T, l *limits) bool {
	const sweeps = 32 // that bring a point back to the floor of a valley
	step, last := float64(m.step), math.Inf(1)
	distance := float64(vec.Norm2(direction))
	if limit := math.Sqrt(farthest[T]()); distance > limit {
		vec.Scale(direction, T(limit/distance), direction)
		distance = limit
	}
	for distance > 0 && l.inTime() {
		vec.Axpy(point, 1, direction, x)
		for i := 0; i < sweeps && l.inTime(); i++ {
			floats.Copy(direction, point)
			m.sweep(point, direction, T(min(step, farthest[T]())))
			if float64(vec.NormInf(point)) > farthest[T]() {
				return true
			}
		}
		vec.Axpy(point, -1, direction, point) // the last move
		vec.Axpy(direction, -1, x, direction)
		reached := float64(vec.Norm2(direction))
		vec.Scale(point, T(1/reached), point)
		outwards, rounding := float64(vec.Dot(point, direction)), roundingFloor*float64(floats.Epsilon[T]())*reached
		switch {
		case !(reached > distance/4):
			return false
		case !(outwards > rounding):
			// A steady move has sunk into rounding, unless it has turned or ceased.
			return last <= 2*rounding && outwards > -rounding
		case reached > farthest[T]()/strideGrowth:
			return true
		}
		vec.Scale(direction, strideGrowth, direction)
		distance, step, last = strideGrowth*reached, strideGrowth*step, outwards
	}
	return false
}
