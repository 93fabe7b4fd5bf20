package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/vec"
)

// SmoothFunc makes a [Smooth] of a function. Goroutines may share one if they
// may call that function at the same time.
type SmoothFunc[T vec.Float] struct {
	dim       int
	lipschitz T
	gradient  func(grad, x []T) T
}

// NewSmoothFunc returns the loss on vectors of length dim for which gradient
// sets every entry of grad and returns the value. If no Lipschitz constant of
// the gradient is known, give 0: proximal gradient then finds its step by
// backtracking.
func NewSmoothFunc[T vec.Float](dim int, lipschitz T, gradient func(grad, x []T) T) (*SmoothFunc[T], error) {
	if err := cmp.Or(checkCapacity(dim), checkNotNegative("lipschitz", lipschitz)); err != nil {
		return nil, err
	}
	return validated(&SmoothFunc[T]{dim: dim, lipschitz: lipschitz, gradient: gradient}, dim)
}

// Dim returns the dim given to NewSmoothFunc.
func (f *SmoothFunc[T]) Dim() int { return f.dim }

// Gradient calls the function.
func (f *SmoothFunc[T]) Gradient(grad, x []T) T {
	requireLen(grad, f.dim)
	requireLen(x, f.dim)
	return f.gradient(grad, x)
}

// Lipschitz returns the constant given to NewSmoothFunc.
func (f *SmoothFunc[T]) Lipschitz() T { return f.lipschitz }

// Validate requires that dim be Dim().
func (f *SmoothFunc[T]) Validate(dim int) error {
	if f == nil || f.gradient == nil {
		return nilError("the gradient of SmoothFunc")
	}
	return checkLength("x", dim, f.dim)
}
