package scalarprox

import "math"

// LogSumForm is the log-sum penalty. Its shape is Theta.
type LogSumForm struct{ concave }

// LogSumValue returns the log-sum penalty of a number of the given magnitude.
func LogSumValue(size, lambda, theta float64) float64 {
	ratio := size / theta
	if math.IsInf(ratio, 1) {
		return lambda * math.Ln2 * (math.Log2(size) - math.Log2(theta))
	}
	return lambda * math.Log1p(ratio)
}

func (LogSumForm) value(size, lambda, theta float64) float64 { return LogSumValue(size, lambda, theta) }

func (LogSumForm) rise(from, to, _, theta float64) float64 {
	return LogSumValue(to-from, 1, theta+from)
}

// The minima are 0, unless the objective falls there, and the larger root of
// (z − size)(z + theta) + step·lambda, if that is real and positive.
func (LogSumForm) minima(size, step, lambda, theta float64) (near, far float64) {
	// No product of two lengths is formed, since it may be out of range.
	excess := size - step*(lambda/theta)
	if excess <= 0 && size <= theta {
		return 0, 0
	}
	mean, middle := size/2+theta/2, size/2-theta/2
	radicand := 1 - (step/mean)*(lambda/mean)
	if radicand < 0 {
		if excess <= 0 {
			return 0, 0
		}
		radicand = 0 // only rounding made it negative
	}
	root := math.Abs(middle) + mean*math.Sqrt(radicand)
	if middle < 0 {
		root = excess * (theta / root) // the direct formula would cancel
	}
	root = clamp(root, 0, size)
	if excess > 0 {
		return root, root
	}
	return 0, root
}

func (LogSumForm) piece(size, lambda, theta float64) Piece {
	return Piece{0, math.Inf(1), lambda / (theta + size), 0}
}

// The minorant is the chord from 0 to theta, and level from there.
func (LogSumForm) minorant(lambda, theta float64) (slope, height float64) {
	return lambda * math.Ln2 / theta, lambda * math.Ln2
}
