package ops

import (
	"cmp"

	"github.com/proxstep/proxstep/vec"
)

// Hinge is the loss of a support vector machine, as a penalty on its scores:
//
//	Lambda·Σ max(0, 1 − Labels[i]·x[i])
//
// Each label is 1 or −1, and nil means 1 throughout. Goroutines may share one.
type Hinge[T vec.Float] struct {
	Lambda T
	Labels []T
}

// Prox raises each Labels[i]·x[i] that is below 1 by step·Lambda, and stops at 1.
func (p *Hinge[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	if p.Labels != nil {
		vec.Mul(dst, p.Labels, x)
		x = dst
	}
	var ones, raised [bufferLen]T
	vec.Shift(ones[:], ones[:], 1)
	for i := 0; i < len(x); i += bufferLen {
		n := min(bufferLen, len(x)-i)
		vec.Shift(raised[:n], x[i:i+n], cappedProduct(step, p.Lambda))
		vec.ClampEach(dst[i:i+n], ones[:n], x[i:i+n], raised[:n]) // the point between them that is nearest to 1
	}
	if p.Labels != nil {
		vec.Mul(dst, p.Labels, dst)
	}
}

// Value returns the penalty at x.
func (p *Hinge[T]) Value(x []T) T {
	if p.Labels != nil {
		requireLen(x, len(p.Labels))
	}
	sum := 0.0
	for i, v := range x {
		sum += max(0, 1-float64(entryOr(p.Labels, i, 1)*v))
	}
	return T(weighted(float64(p.Lambda), sum))
}

// Validate requires a finite Lambda ≥ 0, and Labels that are nil, or dim of 1 and −1.
func (p *Hinge[T]) Validate(dim int) error {
	if p == nil {
		return nilError("Hinge")
	}
	err := checkNotNegative("Hinge.Lambda", p.Lambda)
	if p.Labels != nil {
		err = cmp.Or(err, checkLabels("Hinge.Labels", p.Labels, dim))
	}
	return err
}
