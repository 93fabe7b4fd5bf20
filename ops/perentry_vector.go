package ops

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// bufferLen is the length of scratch vectors on the stack: long enough to spread
// the cost of a kernel's call, and short enough to clear quickly.
const bufferLen = 256

// vectorProx sets dst, which begins at entry start, and reports whether it could.
// It takes the free prox and then clamps, which is right for a convex leaf.
func (f *leaf[T]) vectorProx(dst, x []T, step T, start int, layers *layer[T]) bool {
	var factors []T
	bounded := false
	for l := layers; l != nil; l = l.outer {
		if l.center != nil || l.factors != nil && factors != nil {
			return false
		}
		if l.factors != nil {
			factors = l.factors[start-l.start:][:len(x)]
		}
		step *= l.scale
		bounded = bounded || l.lower != nil || l.upper != nil
	}
	l1, l2 := step*f.l1, step*f.l2
	switch {
	case f.isForeign() || !floats.Finite(l1+l2):
		return false
	case f.op != nil:
		if factors != nil || bounded && !f.penalty.Convex() {
			return false
		}
		f.op.Prox(dst, x, step)
	case factors == nil:
		shrinkage := vec.SoftShrinkage(l1, 1/(1+l2), f.lower, f.upper)
		vec.Shrink(dst, x, &shrinkage)
	case l1+l2 == 0 && !vec.AllFinite(factors): // only a positive weight takes an entry to 0
		return false
	default:
		shrinkEach(dst, x, l1, l2, factors)
		if floats.Finite(f.lower) || floats.Finite(f.upper) {
			vec.Clamp(dst, dst, f.lower, f.upper)
		}
	}
	for l := layers; l != nil; l = l.outer {
		l.clamp(dst, start-l.start)
	}
	return true
}

// shrinkEach is the prox of the elastic net with a factor for each entry. It
// skips a weight of 0, since a factor may be +Inf.
func shrinkEach[T vec.Float](dst, x []T, l1, l2 T, factors []T) {
	if l1 > 0 {
		vec.SoftThresholdEach(dst, x, l1, factors)
	} else {
		floats.Copy(dst, x)
	}
	if l2 == 0 {
		return
	}
	var buffer [bufferLen]T
	for i := 0; i < len(dst); i += bufferLen {
		n := min(bufferLen, len(dst)-i)
		divisors := buffer[:n]
		vec.Scale(divisors, l2, factors[i:i+n])
		vec.Shift(divisors, divisors, 1)
		vec.Div(dst[i:i+n], dst[i:i+n], divisors)
	}
}

// clamp moves x into l's bounds, from the given one on.
func (l *layer[T]) clamp(x []T, from int) {
	switch {
	case l.lower != nil && l.upper != nil:
		vec.ClampEach(x, x, l.lower[from:][:len(x)], l.upper[from:][:len(x)])
	case l.lower != nil:
		clampOneSide(x, l.lower[from:], floats.Inf[T]())
	case l.upper != nil:
		clampOneSide(x, l.upper[from:], -floats.Inf[T]())
	}
}

// clampOneSide moves x[i] to between bounds[i] and an infinity.
func clampOneSide[T vec.Float](x, bounds []T, infinity T) {
	var buffer [bufferLen]T
	vec.Shift(buffer[:], buffer[:], infinity)
	for i := 0; i < len(x); i += bufferLen {
		n := min(bufferLen, len(x)-i)
		lower, upper := bounds[i:i+n], buffer[:n]
		if infinity < 0 {
			lower, upper = upper, lower
		}
		vec.ClampEach(x[i:i+n], x[i:i+n], lower, upper)
	}
}
