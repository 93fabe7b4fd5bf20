package vec

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
)

// ProjectSimplex sets dst to the point nearest to x whose entries are not
// negative and add up to sum. It neither sorts nor needs scratch memory. The
// result is NaN throughout if x holds a NaN or +Inf or only −Inf, or unless
// 0 ≤ sum < +Inf.
func ProjectSimplex[T Float](dst, x []T, sum T) {
	requireElementwise(dst, x)
	keepTop(dst, x, sum, peak(x), false)
}

// ProjectL1Ball sets dst to the point nearest to x with Σ |dst[i]| ≤ radius. A
// point inside is returned bit for bit. For any other, the result is NaN
// throughout if x is not finite or unless radius ≥ 0.
func ProjectL1Ball[T Float](dst, x []T, radius T) {
	requireElementwise(dst, x)
	if norm1(x) <= radius {
		floats.Copy(dst, x)
		return
	}
	keepTop(dst, x, radius, normInf(x), true)
}

// keepTop keeps of each entry, or of its magnitude, what exceeds a level chosen
// so that the total kept is budget. top is the largest of them.
func keepTop[T Float](dst, x []T, budget, top T, magnitudes bool) {
	switch {
	case !(floats.Finite(top) && floats.Finite(budget) && budget >= 0):
		shift(dst, x, floats.NaN[T]())
	case budget > floats.Largest[T]()*0x1p-48: // the sums could overflow
		scale(dst, 0x1p-48, x)
		keepTop(dst, dst, budget*0x1p-48, top*0x1p-48, magnitudes)
		scale(dst, 0x1p48, dst)
	case magnitudes:
		l := findLevel(x, budget, top, true)
		keepMagnitudeExcess(dst, x, l.high, l.low)
	default:
		l := findLevel(x, budget, top, false)
		keepExcess(dst, x, l.high, l.low)
	}
}

// A level is the unevaluated sum high + low. One T would not do: the entries
// may be so large that the budget vanishes beside them.
type level[T Float] struct{ high, low T }

// plus is Knuth's error-free addition.
func (l level[T]) plus(change T) level[T] {
	low := l.low + change
	high := l.high + low
	absorbed := high - l.high
	return level[T]{high, (l.high - (high - absorbed)) + (low - absorbed)}
}

// maxLevelPasses is a backstop. Each pass of findLevel quarters the product of
// the surplus and the count, which bounds the passes by 27 + log₂ n.
const maxLevelPasses = 100

// findLevel runs Newton's method on the excess, which is a convex, piecewise
// linear function of the level. It is exact once the count stops changing.
func findLevel[T Float](x []T, budget, top T, magnitudes bool) level[T] {
	l, lastCount := level[T]{top, -budget}, T(-1)
	for range maxLevelPasses {
		var total, count T
		if magnitudes {
			total, count = magnitudeExcess(x, l.high, l.low)
		} else {
			total, count = excess(x, l.high, l.low)
		}
		if count == 0 { // rounding carried the level past every entry
			l = level[T]{top, -budget / T(len(x))}
		} else {
			l = l.plus((total - budget) / count)
		}
		if count == lastCount || floats.Abs(total-budget) <= 2*floats.Epsilon[T]()*budget {
			break
		}
		lastCount = count
	}
	if magnitudes && l.high < 0 {
		return level[T]{} // x is on the ball's surface, up to rounding
	}
	return l
}

func peakGo[T Float](x []T) T {
	top := -floats.Inf[T]()
	for _, v := range x {
		top = max(top, v)
	}
	return top
}

func excessOne[T Float](v, high, low T) T { return max(v-high-low, 0) }

func excessGo[T Float](x []T, high, low T) (total, count T) {
	for _, v := range x {
		if e := excessOne(v, high, low); e != 0 {
			total, count = total+e, count+1
		}
	}
	return total, count
}

func magnitudeExcessGo[T Float](x []T, high, low T) (total, count T) {
	for _, v := range x {
		if e := excessOne(floats.Abs(v), high, low); e != 0 {
			total, count = total+e, count+1
		}
	}
	return total, count
}

func keepExcessGo[T Float](dst, x []T, high, low T) {
	for i, v := range x {
		dst[i] = excessOne(v, high, low)
	}
}

func keepMagnitudeExcessGo[T Float](dst, x []T, high, low T) {
	for i, v := range x {
		dst[i] = T(math.Copysign(float64(excessOne(floats.Abs(v), high, low)), float64(v))) + 0
	}
}
