package ops

import (
	"cmp"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// TotalVariation is the penalty
//
//	Lambda·Σ |x[i+1] − x[i]|
//
// which favours signals that are constant between a few jumps. Make one with
// [NewTotalVariation]. It serves one goroutine at a time.
type TotalVariation[T vec.Float] struct {
	Lambda T
	knots  []knot
	bands  []band
}

// A knot is where the slope of a piecewise linear function changes.
type knot struct{ at, change float64 }

// A band is the range within which an entry of the answer equals the next one.
// Outside it, the entry stays at the nearer end and the signal jumps.
type band struct{ lower, upper float64 }

// NewTotalVariation returns the penalty for vectors of up to dim entries.
func NewTotalVariation[T vec.Float](dim int, lambda T) (*TotalVariation[T], error) {
	if err := checkCapacity(dim); err != nil {
		return nil, err
	}
	return validated(&TotalVariation[T]{Lambda: lambda, knots: make([]knot, 2*dim), bands: make([]band, dim)}, dim)
}

// Prox solves directly, by N. A. Johnson's dynamic programme, in time linear in
// len(x) whatever x holds. It works in float64.
func (p *TotalVariation[T]) Prox(dst, x []T, step T) {
	requirePair(dst, x)
	weight, peak := float64(step)*float64(p.Lambda), float64(vec.NormInf(x))
	switch {
	case len(x) < 2 || weight == 0:
		floats.Copy(dst, x)
	case !floats.Finite(peak):
		vec.Shift(dst, x, floats.NaN[T]())
	case peak > math.MaxFloat64*headroom*headroom:
		vec.Scale(dst, headroom*headroom, x)
		p.denoise(dst, dst, float64(step)*headroom*(float64(p.Lambda)*headroom))
		vec.Scale(dst, 1/(headroom*headroom), dst)
	default:
		p.denoise(dst, x, weight)
	}
}

func (p *TotalVariation[T]) denoise(dst, x []T, weight float64) {
	// Any weight from the flattening one on gives the same constant answer, and
	// a larger one would swamp x in the sums.
	level := p.findBands(x, min(weight, 2*flatteningWeight(x)))
	for i := len(x) - 1; i >= 0; i-- {
		if b := p.bands[i]; level < b.lower {
			level = b.lower
		} else if level > b.upper {
			level = b.upper
		}
		dst[i] = T(level)
	}
}

// flatteningWeight returns the least weight at which the answer is constant.
func flatteningWeight[T vec.Float](x []T) float64 {
	var sum, running, largest float64
	for _, v := range x {
		sum += float64(v)
	}
	mean := sum / float64(len(x))
	for _, v := range x {
		if running += float64(v) - mean; math.Abs(running) > largest {
			largest = math.Abs(running)
		}
	}
	return largest
}

// findBands fills p.bands, and returns the last entry of the answer.
//
// It carries along the derivative, in the newest entry, of the least cost of the
// entries so far. That is increasing and piecewise linear, and the option of a
// jump clips it to ±weight. Each entry drops the knots that are clipped away and
// adds two, so there are at most 2·len(x) to drop in all.
func (p *TotalVariation[T]) findBands(x []T, weight float64) float64 {
	n, start := len(x), float64(x[0])
	knots, bands := p.knots[:2*n], p.bands[:n]
	first, last := n-1, n
	knots[first], knots[last] = knot{start - weight, 1}, knot{start + weight, -1}
	bands[0] = band{start - weight, start + weight}
	for i := 1; ; i++ {
		// Walk up to where the derivative, slope·u − offset − weight, is −weight.
		// At the last entry the aim is its root instead.
		slope, offset := 1.0, float64(x[i])
		if i == n-1 {
			offset += weight
		}
		for ; first <= last && knots[first].at*slope < offset; first++ {
			slope, offset = slope+knots[first].change, offset+knots[first].change*knots[first].at
		}
		lower := knot{offset / slope, slope}
		if i == n-1 {
			bands[i] = band{lower.at, lower.at}
			return lower.at
		}

		// Walk down likewise to where it is +weight.
		slope, offset = 1.0, float64(x[i])
		for ; first <= last && knots[last].at*slope > offset; last-- {
			slope, offset = slope-knots[last].change, offset-knots[last].change*knots[last].at
		}
		upper := knot{offset / slope, -slope}

		first, last = first-1, last+1
		knots[first], knots[last] = lower, upper
		bands[i] = band{lower.at, upper.at}
	}
}

// Value returns the penalty at x.
func (p *TotalVariation[T]) Value(x []T) T {
	if len(x) == 1 {
		return x[0] - x[0] // keeps a NaN
	}
	var sum float64
	for i := 1; i < len(x); i++ {
		sum += math.Abs(float64(x[i]) - float64(x[i-1]))
	}
	return T(weighted(float64(p.Lambda), sum))
}

// Validate requires a finite Lambda ≥ 0, and no larger a dim than
// NewTotalVariation had.
func (p *TotalVariation[T]) Validate(dim int) error {
	if p == nil {
		return nilError("TotalVariation")
	}
	return cmp.Or(checkNotNegative("TotalVariation.Lambda", p.Lambda), checkFits("TotalVariation", dim, len(p.bands)))
}
