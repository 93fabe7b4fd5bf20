package vec

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
)

// Sqrt sets dst[i] = √x[i], correctly rounded.
func Sqrt[T Float](dst, x []T) { squareRoot(dst, x) }

func squareRootGo[T Float](dst, x []T) {
	for i, v := range x {
		dst[i] = floats.Sqrt(v)
	}
}

// Exp sets dst[i] = exp(x[i]), to within 4 units in the last place. A result
// that is too large is +Inf, and one that would be subnormal may be 0.
func Exp[T Float](dst, x []T) { exponential(dst, x) }

func exponentialGo[T Float](dst, x []T) {
	for i, v := range x {
		if v > 709 { // on amd64, math.Exp overflows from 709.44 on, and not from 709.78
			dst[i] = T(math.Exp(float64(v)-1) * math.E)
		} else {
			dst[i] = T(math.Exp(float64(v)))
		}
	}
}

// Log sets dst[i] = log(x[i]), to within 4 units in the last place. That is −Inf
// at 0, and NaN below.
func Log[T Float](dst, x []T) { logarithm(dst, x) }

func logarithmGo[T Float](dst, x []T) {
	for i, v := range x {
		if float64(v) < 0x1p-1022 { // on amd64, math.Log is wrong for subnormal numbers
			dst[i] = T(math.Log(float64(v)*0x1p52) - 52*math.Ln2)
		} else {
			dst[i] = T(math.Log(float64(v)))
		}
	}
}

// Log1p sets dst[i] = log(1 + x[i]), to within 4 units in the last place however
// small x[i] is. That is −Inf at −1, and NaN below.
func Log1p[T Float](dst, x []T) { logOnePlus(dst, x) }

func logOnePlusGo[T Float](dst, x []T) {
	for i, v := range x {
		dst[i] = T(math.Log1p(float64(v)))
	}
}
