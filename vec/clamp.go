package vec

import "github.com/proxstep/proxstep/internal/floats"

// Clamp sets dst[i] to the point of [lower, upper] nearest to x[i]. Unless
// lower ≤ upper, the result is NaN.
func Clamp[T Float](dst, x []T, lower, upper T) {
	if lower <= upper {
		clamp(dst, x, lower, upper)
	} else {
		shift(dst, x, floats.NaN[T]())
	}
}

func clampGo[T Float](dst, x []T, lower, upper T) {
	for i := range dst {
		dst[i] = clampOne(x[i], lower, upper)
	}
}

// ClampEach is [Clamp] with a pair of bounds for each entry.
func ClampEach[T Float](dst, x, lower, upper []T) { clampEach(dst, x, lower, upper) }

func clampEachGo[T Float](dst, x, lower, upper []T) {
	for i := range dst {
		if lower[i] <= upper[i] {
			dst[i] = clampOne(x[i], lower[i], upper[i])
		} else {
			dst[i] = floats.NaN[T]()
		}
	}
}

func clampOne[T Float](v, lower, upper T) T {
	if v < lower {
		return lower
	}
	if v > upper {
		return upper
	}
	return v
}
