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

// Norm2 returns √Σ x[i]². It is accurate even where the squares overflow or
// underflow.
func Norm2[T Float](x []T) T {
	total := squares(x)
	if trustworthy(total) {
		return floats.Sqrt(total)
	}
	factor := rescuingFactor(total)
	return floats.Sqrt(scaledSquares(factor, x)) / factor
}

func squaresGo[T Float](x []T) T { return dotGo(x, x) }

func scaledSquaresGo[T Float](factor T, x []T) (total T) {
	for _, v := range x {
		v *= factor
		total += v * v
	}
	return total
}

// Distance returns √Σ (x[i]−y[i])², with the care of [Norm2].
func Distance[T Float](x, y []T) T {
	total := squaredGaps(x, y)
	if trustworthy(total) {
		return floats.Sqrt(total)
	}
	factor := rescuingFactor(total)
	return floats.Sqrt(scaledSquaredGaps(factor, x, y)) / factor
}

func squaredGapsGo[T Float](x, y []T) T { return scaledSquaredGapsGo(1, x, y) }

func scaledSquaredGapsGo[T Float](factor T, x, y []T) (total T) {
	for i, v := range x {
		gap := (v - y[i]) * factor
		total += gap * gap
	}
	return total
}

// trustworthy reports whether a sum of squares is finite, and so large that
// terms lost to underflow cannot matter.
func trustworthy[T Float](total T) bool {
	return total >= floats.Choose[T](0x1p-90, 0x1p-900) && total <= floats.Largest[T]()
}

// rescuingFactor returns a power of two that brings the terms of an
// untrustworthy sum into range.
func rescuingFactor[T Float](total T) T {
	if total < 1 {
		return floats.Choose[T](0x1p100, 0x1p600)
	}
	return floats.Choose[T](0x1p-70, 0x1p-560)
}

// AllFinite reports whether x holds neither NaN nor an infinity.
func AllFinite[T Float](x []T) bool {
	return scaledSquares(0, x) == 0 // 0·v is NaN for just those values
}
