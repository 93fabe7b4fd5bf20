package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// L2 is the penalty
//
//	Lambda·‖x‖₂
//
// Goroutines may share one.
type L2[T vec.Float] struct{ Lambda T }

// Prox shortens x by step·Lambda, and stops at 0.
func (p *L2[T]) Prox(dst, x []T, step T) { shorten(dst, x, step*p.Lambda) }

// Value returns the penalty at x.
func (p *L2[T]) Value(x []T) T { return weighted(p.Lambda, vec.Norm2(x)) }

// Validate requires a finite Lambda ≥ 0.
func (p *L2[T]) Validate(int) error {
	if p == nil {
		return nilError("L2")
	}
	return checkNotNegative("L2.Lambda", p.Lambda)
}

// shorten is the prox of amount·‖x‖₂.
func shorten[T vec.Float](dst, x []T, amount T) {
	switch norm := vec.Norm2(x); {
	case overflowed(norm, x):
		vec.Scale(dst, headroom, x)
		shorten(dst, dst, amount*headroom)
		vec.Scale(dst, 1/headroom, dst)
	case norm <= amount && floats.Finite(norm):
		requirePair(dst, x)
		floats.Clear(dst)
	default:
		vec.Scale(dst, (norm-amount)/norm, x)
	}
}
