package vec

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
)

// The log-sum prox of a = |x| is 0 up to a threshold, and beyond it the larger
// root of u² − (a−θ)u − (aθ−w) = 0. The kernel solves for it in units of a
// power of two just above max(θ, √w), so that no parameter is too large or too small
// to square.
const ( // indices into shrinkParams, after atThreshold
	atInverse     = iota + 1 // 1/unit
	atHalfInverse            // 1/(2·unit)
	atTheta                  // θ/unit
	atHalfTheta              // θ/(2·unit)
	atWeight                 // w/unit
)

// LogSumShrinkage returns the operator that maps x to the global minimiser of
//
//	weight·log(1 + |u|/theta) + (u − x)²/2
//
// When weight > theta² it jumps away from 0, and a tie goes to 0. Finding the
// jump takes a few logarithms, so keep the result while the parameters stand.
// Unless weight ≥ 0 and 0 < theta < +Inf, it maps everything to NaN.
func LogSumShrinkage[T Float](weight, theta T) Shrinkage[T] {
	if !(weight >= 0 && theta > 0 && floats.Finite(theta)) {
		return undefinedShrinkage[T]()
	}
	if weight == 0 || !floats.Finite(weight) {
		return softShrinkage(weight)
	}
	w, th := float64(weight), float64(theta)
	_, exponent := math.Frexp(max(th, math.Sqrt(w)))
	inverse := math.Ldexp(1, -exponent)
	return Shrinkage[T]{form: logSumForm, params: shrinkParams[T]{
		atThreshold:   roundDown[T](logSumThreshold(w, th)),
		atInverse:     T(inverse),
		atHalfInverse: T(inverse / 2),
		atTheta:       max(T(th*inverse), floats.SmallestNormal[T]()), // 0 would turn Inf into NaN
		atHalfTheta:   T(th * inverse / 2),
		atWeight:      T(w * inverse),
	}}
}

// logSumThreshold returns the largest |x| that is mapped to 0.
func logSumThreshold(w, theta float64) float64 {
	root := math.Sqrt(w)
	if root <= theta {
		return w / theta
	}
	// tie is the |x| at which u is as good as 0. The threshold is its minimum,
	// and alternating it with the best u for that |x| is Newton's method, which
	// here descends monotonically.
	tie := func(u float64) float64 {
		logarithm := math.Log1p(u / theta)
		if math.IsInf(logarithm, 1) {
			logarithm = math.Log2(u)*math.Ln2 - math.Log2(theta)*math.Ln2
		}
		return w/u*logarithm + u/2
	}
	for t := min(w/theta, tie(root)); ; {
		mean := (t + theta) / 2
		next := tie((t-theta)/2 + math.Sqrt(max(0, mean-root))*math.Sqrt(mean+root))
		if !(next < t) {
			return t
		}
		t = next
	}
}

// roundDown returns the largest T that is at most v, so that comparing with it
// is comparing with v.
func roundDown[T Float](v float64) T {
	if float64(T(v)) > v {
		return T(math.Nextafter32(float32(v), 0))
	}
	return T(v)
}

func logSumGo[T Float](dst, x []T, params *shrinkParams[T]) {
	for i := range dst {
		dst[i] = logSumOne(x[i], params)
	}
}

func logSumOne[T Float](v T, params *shrinkParams[T]) T {
	a := floats.Abs(v)
	if a <= params[atThreshold] {
		return 0
	}
	middle := a*params[atHalfInverse] - params[atHalfTheta]
	product := T(math.FMA(float64(a), float64(params[atTheta]), -float64(params[atWeight])))
	far := floats.Abs(middle) + floats.Sqrt(max(0, middle*middle+product*params[atInverse]))
	u := far / params[atInverse]
	if middle < 0 {
		u = product / far // the direct formula would cancel
	}
	// u ≤ a always, and where the square overflowed u rounds to a.
	return T(math.Copysign(float64(min(u, a)), float64(v)))
}
