package vec

import "github.com/proxstep/proxstep/internal/floats"

// Dot returns Σ x[i]·y[i].
func Dot[T Float](x, y []T) T { return dot(x, y) }

func dotGo[T Float](x, y []T) (total T) {
	for i, v := range x {
		total += v * y[i]
	}
	return total
}

// Sum returns Σ x[i].
func Sum[T Float](x []T) T { return sum(x) }

func sumGo[T Float](x []T) (total T) {
	for _, v := range x {
		total += v
	}
	return total
}

// Norm1 returns Σ |x[i]|.
func Norm1[T Float](x []T) T { return norm1(x) }

func norm1Go[T Float](x []T) (total T) {
	for _, v := range x {
		total += floats.Abs(v)
	}
	return total
}

// NormInf returns the largest |x[i]|, or 0 if x is empty.
func NormInf[T Float](x []T) T { return normInf(x) }

func normInfGo[T Float](x []T) (top T) {
	for _, v := range x {
		top = max(top, floats.Abs(v))
	}
	return top
}

// AllFinite reports whether x holds neither NaN nor an infinity.
func AllFinite[T Float](x []T) bool {
	return scaledSquares(0, x) == 0 // 0·v is NaN for just those values
}
