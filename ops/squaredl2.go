package ops

import "github.com/proxstep/proxstep/vec"

// SquaredL2 is the ridge penalty
//
//	Lambda/2·‖x‖₂²
//
// Goroutines may share one.
type SquaredL2[T vec.Float] struct{ Lambda T }

// Prox divides x by 1 + step·Lambda.
func (p *SquaredL2[T]) Prox(dst, x []T, step T) { vec.Scale(dst, 1/(1+step*p.Lambda), x) }

// Value returns the penalty at x.
func (p *SquaredL2[T]) Value(x []T) T { return halfSquare(p.Lambda, x) }

// Validate requires a finite Lambda ≥ 0.
func (p *SquaredL2[T]) Validate(int) error {
	if p == nil {
		return nilError("SquaredL2")
	}
	return checkNotNegative("SquaredL2.Lambda", p.Lambda)
}

// halfSquare returns weight/2·‖x‖₂² without forming the square, which may be out
// of range when the result is not.
func halfSquare[T vec.Float](weight T, x []T) T {
	norm := vec.Norm2(x)
	return weighted(weighted(weight/2, norm), norm)
}
