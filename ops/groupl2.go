package ops

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/vec"
)

// GroupL2 is the group lasso penalty
//
//	Lambda·Σ Weights[g]·‖x_g‖₂
//
// where the groups x_g are consecutive runs of x. It sets whole groups to 0.
// Goroutines may share one.
type GroupL2[T vec.Float] struct {
	Lambda T
	// Sizes holds the length of each group. They add up to the length of x.
	Sizes []int
	// Weights holds a weight for each group, commonly the square root of its
	// size. A weight of 0 leaves its group free. If it is nil, all are 1.
	Weights []T
}

// Prox shortens group g by step·Lambda·Weights[g], and stops at 0.
func (p *GroupL2[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	p.requireFit(x)
	amount := cappedProduct(step, p.Lambda)
	for g, size := range p.Sizes {
		shorten(dst[:size], x[:size], amount*p.weight(g))
		dst, x = dst[size:], x[size:]
	}
}

// Value returns the penalty at x.
func (p *GroupL2[T]) Value(x []T) T {
	p.requireFit(x)
	var sum float64
	for g, size := range p.Sizes {
		sum += weighted(float64(p.weight(g)), float64(vec.Norm2(x[:size])))
		x = x[size:]
	}
	return T(weighted(float64(p.Lambda), sum))
}

// Validate requires positive Sizes that add up to dim, and a Lambda and Weights
// that are finite and at least 0.
func (p *GroupL2[T]) Validate(dim int) error {
	if p == nil {
		return nilError("GroupL2")
	}
	return cmp.Or(checkNotNegative("GroupL2.Lambda", p.Lambda), p.checkGroups("GroupL2.Sizes", "GroupL2.Weights", dim))
}

func (p *GroupL2[T]) weight(g int) T {
	if p.Weights == nil {
		return 1
	}
	return p.Weights[g]
}

func (p *GroupL2[T]) requireFit(x []T) {
	sum := 0
	for _, size := range p.Sizes {
		sum += size
	}
	requireLen(x, sum)
}

func (p *GroupL2[T]) checkGroups(sizesName, weightsName string, dim int) error {
	if err := checkPartition(sizesName, len(p.Sizes), func(g int) int { return p.Sizes[g] }, dim); err != nil || p.Weights == nil {
		return err
	}
	return checkWeights(weightsName, p.Weights, len(p.Sizes))
}

// checkPartition returns an error unless count positive sizes add up to dim.
func checkPartition(name string, count int, sizeOf func(i int) int, dim int) error {
	left := dim // counting down cannot overflow
	for i := range count {
		switch size := sizeOf(i); {
		case size <= 0:
			return fmt.Errorf("ops: %s[%d] covers %d entries, and must cover at least 1", name, i, size)
		case size > left:
			return fmt.Errorf("ops: %s cover more than the %d entries of x", name, dim)
		default:
			left -= size
		}
	}
	if left != 0 {
		return fmt.Errorf("ops: %s cover only %d of the %d entries of x", name, dim-left, dim)
	}
	return nil
}
