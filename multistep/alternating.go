package multistep

import (
	"errors"
	"fmt"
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
// A fixed point is a stationary point of f if f is smooth disjoint from terms that
// each involve one block. It serves one Solver at a time.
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
func (m *AlternatingMinimization[T]) Apply(dst, mixed []T) {
	floats.Copy(dst, mixed)
	rest := dst
	for _, block := range m.blocks {
		minimizer := m.scratch[:block.Dim:block.Dim]
		block.Minimize(minimizer, dst, m.step)
		floats.Copy(rest[:block.Dim], minimizer)
		rest = rest[block.Dim:]
	}
}
