package ops

import "github.com/proxstep/proxstep/vec"

// An Operator is a function h whose proximal operator is cheap: a penalty, or
// the indicator of a set.
type Operator[T vec.Float] interface {
	// Prox sets dst to a global minimiser of step·h(u) + ½‖u − x‖², which for a
	// set is a nearest point. The step is finite and not negative. dst may be x;
	// lengths that differ, or slices that partly overlap, cause a panic.
	Prox(dst, x []T, step T)

	// Value returns h(x), which for a set is 0 inside and +Inf outside.
	Value(x []T) T

	// Validate returns an error that names the parameter at fault unless h is
	// well defined on vectors of length dim. The other methods rely on it.
	Validate(dim int) error
}

// A Smooth is a differentiable function f.
//
// One whose data may change between solves can also have the Validate method of
// an [Operator], which the solver then calls before each solve. Every loss in
// this package has it.
type Smooth[T vec.Float] interface {
	// Dim returns the length of x.
	Dim() int

	// Gradient sets grad to ∇f(x) and returns f(x). The two must not overlap.
	Gradient(grad, x []T) T

	// Lipschitz returns an L with ‖∇f(x) − ∇f(y)‖ ≤ L·‖x − y‖, or 0 if none is
	// known.
	Lipschitz() T
}
