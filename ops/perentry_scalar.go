package ops

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
)

// prox sets a span of dst, by vector kernels if they serve, and else entry by entry.
func (f *leaf[T]) prox(dst, x []T, step T, s span[T], layers *layer[T]) {
	if f.vectorProx(dst[s.start:s.end], x[s.start:s.end], step, s.start, layers) {
		return
	}
	for j := s.start; j < s.end; j++ {
		e := f.entry(j, layers)
		if f.isForeign() {
			dst[j] = e.foreignProx(f.op, x[j], float64(step)*e.factor, dst[j:j+1:j+1])
		} else {
			dst[j] = f.scalarProx(e, x[j], float64(step)*e.factor)
		}
	}
}

func (f *leaf[T]) scalarProx(e entry[T], v T, step float64) T {
	center := float64(e.center)
	u, lower, upper := float64(v)-center, float64(e.lower)-center, float64(e.upper)-center
	if f.op != nil {
		u = f.penalty.Prox(u, step, lower, upper)
	} else {
		size := max(0, math.Abs(u)-weighted(float64(f.l1), step))
		u = math.Copysign(size, u) / (1 + weighted(float64(f.l2), step))
	}
	switch {
	case u <= lower:
		return e.lower
	case u >= upper:
		return e.upper
	}
	return e.clamp(T(u + center))
}

func (e entry[T]) clamp(v T) T {
	switch {
	case v < e.lower:
		return e.lower
	case v > e.upper:
		return e.upper
	}
	return v
}

// foreignProx passes cell, which has length 1, to op.
func (e entry[T]) foreignProx(op Operator[T], v T, step float64, cell []T) T {
	step = min(step, float64(floats.Largest[T]()))
	cell[0] = v - e.center
	op.Prox(cell, cell, T(step))
	free := cell[0] + e.center
	best := e.clamp(free)
	if best == free || floats.IsNaN(free) {
		return best
	}
	objective := func(z T) float64 {
		cell[0] = z - e.center
		gap := float64(z) - float64(v)
		return multiple(step, float64(op.Value(cell))) + gap*gap/2
	}
	// If op is convex the nearer bound is best, and rounding must not displace it.
	least := objective(best)
	if !floats.Finite(least) {
		return best
	}
	for _, rival := range [...]T{e.clamp(e.center), e.lower, e.upper} {
		if rival == best || !floats.Finite(rival) {
			continue
		}
		if value := objective(rival); value+float64(tolerance(1, T(math.Abs(value)))) < least {
			best, least = rival, value
		}
	}
	return best
}

// multiple returns factor·value, where a value of +Inf is a constraint and stands.
func multiple(factor, value float64) float64 {
	if math.IsInf(value, 1) {
		return value
	}
	return factor * value
}

// value returns the sum over a span of x.
func (f *leaf[T]) value(x []T, s span[T], layers *layer[T]) (sum float64) {
	if quick, ok := f.vectorValue(x[s.start:s.end], s.start, layers); ok {
		return quick
	}
	for j := s.start; j < s.end; j++ {
		e, v := f.entry(j, layers), x[j]
		size := math.Abs(float64(v) - float64(e.center))
		switch {
		case !(e.lower <= v && v <= e.upper):
			sum += size + math.Inf(1) // NaN if v is
		case f.isForeign():
			sum += multiple(e.factor, float64(e.foreignValue(f.op, x[j:j+1:j+1], s.scratch)))
		case size == 0 || e.factor == 0:
		case f.op != nil:
			sum += e.factor * f.penalty.Value(size)
		default:
			sum += e.factor * weighted(float64(f.l1)+weighted(float64(f.l2), size/2), size)
		}
	}
	return sum
}

// foreignValue returns op(x − center) for an x of length 1.
func (e entry[T]) foreignValue(op Operator[T], x, scratch []T) T {
	if e.center == 0 {
		return op.Value(x)
	}
	offset := x[0] - e.center
	scratch[0] = offset
	value := op.Value(scratch)
	if value > floats.Largest[T]() { // as in Shifted, rounding may have left op's set
		op.Prox(scratch, scratch, 0)
		if floats.Abs(scratch[0]-offset) <= tolerance(1, floats.Abs(x[0])+floats.Abs(e.center)) {
			return op.Value(scratch)
		}
	}
	return value
}
