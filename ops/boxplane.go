package ops

import (
	"cmp"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A boxPlane is a box and a plane ⟨a, x⟩ = offset: what [CappedSimplex] and
// [BoxHalfSpace] have in common. The point of both that is nearest to x is
//
//	clamp(x − μ·a)
//
// for the multiplier μ that puts it on the plane. As μ grows, the point's excess over
// the plane falls along a broken line, whose root is found without sorting.
type boxPlane[T vec.Float] struct {
	lower, upper []T
	floor        T       // stands in for a nil lower
	normal       []T     // nil for ones
	toUnit       float64 // a = toUnit·normal has no entry far above 1
	offset       float64 // for a
}

func (p *boxPlane[T]) bounds(i int) (lower, upper T) {
	return entryOr(p.lower, i, p.floor), entryOr(p.upper, i, floats.Inf[T]())
}

func (p *boxPlane[T]) coefficient(i int) float64 { return p.toUnit * float64(entryOr(p.normal, i, 1)) }

// A balance compares a point with the plane. All three are in one arbitrary unit.
type balance struct {
	excess  float64 // ⟨a, u⟩ − offset
	allowed float64 // the rounding tolerance of that
	slope   float64 // how fast the excess falls as μ grows
}

// onPlane leaves room for the rounding of u to T.
func (b balance) onPlane() bool { return math.Abs(b.excess) <= b.allowed/2 }

// sumBlock is how many terms are added in a row. More would pile up rounding errors.
const sumBlock = 1024

// balanceAt measures u = clamp(x − μ·a).
func (p *boxPlane[T]) balanceAt(x []T, mu float64) (b balance) {
	for _, unit := range [...]float64{1, headroom} {
		var total, size, slope float64
		for start := 0; start < len(x); start += sumBlock {
			part := 0.0
			for i := start; i < min(start+sumBlock, len(x)); i++ {
				a := p.coefficient(i)
				u := float64(x[i]) - mu*a
				if lower, upper := p.bounds(i); u < float64(lower) {
					u = float64(lower)
				} else if u > float64(upper) {
					u = float64(upper)
				} else {
					slope += a * a
				}
				term := unit * a * u
				part, size = part+term, size+math.Abs(term)
			}
			total += part
		}
		b = balance{total - unit*p.offset, wideTolerance[T](len(x), size), unit * slope}
		if floats.Finite(size + b.excess) {
			break
		}
	}
	return b
}

// project sets dst to the nearest point of the box that is on the plane.
func (p *boxPlane[T]) project(dst, x []T) {
	// One move leaves an error in proportion to x, which may dwarf the result. So the
	// point is moved again from there, and clamped only at the end.
	for range maxRefinements {
		mu := p.multiplier(x)
		for i, v := range x {
			dst[i] = T(max(-float64(floats.Largest[T]()), min(float64(v)-mu*p.coefficient(i), float64(floats.Largest[T]()))))
		}
		if x = dst; mu == 0 || p.balanceAt(x, 0).onPlane() {
			break
		}
	}
	p.clamp(dst, dst)
}

// freePasses is how many passes a search gets before every other one must bisect. That
// leaves at most 128 more, whatever x holds.
const freePasses = 12

// multiplier is Newton's method, within a bracket. It is exact once the slope stops changing.
func (p *boxPlane[T]) multiplier(x []T) float64 {
	low, high := -math.MaxFloat64, math.MaxFloat64
	mu, lastSlope, stride := 0.0, 0.0, float64(vec.NormInf(x))
	for pass := 0; ; pass++ {
		b := p.balanceAt(x, mu)
		switch {
		case b.excess == 0 || b.onPlane() && (b.slope == lastSlope || b.slope == 0 || pass > freePasses):
			return mu
		case b.excess > 0:
			low = mu
		default:
			high = mu
		}
		next := mu + b.excess/b.slope
		if next == mu { // the step is lost in rounding, but the slope may end before the root
			next = math.Nextafter(mu, b.excess*math.Inf(1))
		}
		if lastSlope = b.slope; !(low < next && next < high) {
			// Take the middle of the bracket, or go on looking for its other end.
			stride *= 2
			next, lastSlope = max(mu-stride, min(low/2+high/2, mu+stride)), 0
		}
		if pass > freePasses && pass%2 == 0 || !(low < next && next < high) {
			if next, lastSlope = medianFloat(low, high), 0; next == low || next == high {
				return mu
			}
		}
		mu = next
	}
}

// medianFloat returns the float64 that has as many others between it and low as
// between it and high, or 0 if that lies between them.
func medianFloat(low, high float64) float64 {
	if low < 0 && high > 0 {
		return 0
	}
	bits := (math.Float64bits(math.Abs(low)) + math.Float64bits(math.Abs(high))) / 2
	return math.Copysign(math.Float64frombits(bits), low+high)
}

func (p *boxPlane[T]) clamp(dst, x []T) {
	for i, v := range x {
		lower, upper := p.bounds(i)
		dst[i] = max(lower, min(v, upper))
	}
}

// boxValue is the Value of the box alone.
func (p *boxPlane[T]) boxValue(x []T) T {
	for i, v := range x {
		if lower, upper := p.bounds(i); !(lower <= v && v <= upper) {
			return outside(x)
		}
	}
	return 0
}

// requireFit panics unless x is as long as the slices.
func (p *boxPlane[T]) requireFit(x []T) {
	for _, given := range [...][]T{p.lower, p.upper, p.normal} {
		if given != nil {
			requireLen(x, len(given))
		}
	}
}

// checkBounds validates the fields Lower and Upper of the named type.
func (p *boxPlane[T]) checkBounds(name string, dim int) error {
	if p.lower != nil && len(p.lower) != dim || p.upper != nil && len(p.upper) != dim {
		return cmp.Or(checkOptional(name+".Lower", p.lower, dim), checkOptional(name+".Upper", p.upper, dim))
	}
	for i := range dim {
		if lower, upper := p.bounds(i); !isInterval(lower, upper) {
			return intervalError(fmt.Sprintf("%s.Lower[%d]", name, i), fmt.Sprintf("%s.Upper[%d]", name, i), lower, upper)
		}
	}
	return nil
}

// reach returns ⟨a, x⟩ at the corner of the box where sign times it is least. It also
// reports whether that corner gets to the plane, or misses it only by rounding.
func (p *boxPlane[T]) reach(dim int, sign float64) (extreme float64, enough bool) {
	var size, lost float64
	for i := range dim {
		a := p.coefficient(i)
		bound, upper := p.bounds(i)
		if sign*a < 0 {
			bound = upper
		}
		term := weighted(a, float64(bound))
		if math.IsInf(term, 0) {
			return term, sign*term < 0
		}
		// Kahan's sum, since ten thousand caps may be meant to add up to the offset.
		sum := extreme + (term - lost)
		if math.IsInf(sum, 0) {
			return sum, sign*sum < 0
		}
		extreme, lost, size = sum, sum-extreme-(term-lost), size+math.Abs(term)
	}
	return extreme, sign*(extreme-p.offset) <= 4*float64(floats.Epsilon[T]())*size
}
