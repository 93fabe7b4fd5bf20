package ops

import (
	"fmt"

	"github.com/proxstep/proxstep/vec"
)

// Blocks applies different operators to consecutive runs of x:
//
//	Σ Parts[i].Op(x_i)
//
// Goroutines may share one if they may share all its parts.
type Blocks[T vec.Float] struct{ Parts []Block[T] }

// A Block is one part of a [Blocks]. To leave its entries free, as for an
// intercept, give it an [L1] with a Lambda of 0.
type Block[T vec.Float] struct {
	Dim int
	Op  Operator[T]
}

// Prox applies the prox of each part to its own entries.
func (b *Blocks[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	b.requireFit(x)
	for _, part := range b.Parts {
		part.Op.Prox(dst[:part.Dim], x[:part.Dim], step)
		dst, x = dst[part.Dim:], x[part.Dim:]
	}
}

// Value returns the sum of the values of the parts.
func (b *Blocks[T]) Value(x []T) (sum T) {
	b.requireFit(x)
	for _, part := range b.Parts {
		sum += part.Op.Value(x[:part.Dim])
		x = x[part.Dim:]
	}
	return sum
}

// Validate requires valid parts whose lengths are positive and add up to dim.
func (b *Blocks[T]) Validate(dim int) error {
	if b == nil {
		return nilError("Blocks")
	}
	if err := checkPartition("Blocks.Parts", len(b.Parts), func(i int) int { return b.Parts[i].Dim }, dim); err != nil {
		return err
	}
	for i, part := range b.Parts {
		if err := checkMember("Block.Op", part.Op, part.Dim); err != nil {
			return fmt.Errorf("%w, in Blocks.Parts[%d]", err, i)
		}
	}
	return nil
}

func (b *Blocks[T]) requireFit(x []T) {
	sum := 0
	for _, part := range b.Parts {
		sum += part.Dim
	}
	requireLen(x, sum)
}
