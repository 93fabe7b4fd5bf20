package vec

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
)

// Norm2 returns √Σ x[i]². It is accurate even where the squares overflow or
// underflow.
func Norm2[T Float](x []T) T { return norm2(x) }

// Distance returns √Σ (x[i]−y[i])², with the care of [Norm2].
func Distance[T Float](x, y []T) T { return distance(x, y) }

// Both first sum the plain squares, and go over x again only if that sum is not
// trustworthy: finite, and so large that terms lost to underflow cannot matter.

func norm2Go[T Float](x []T) (sum T) { return dotGo(x, x) }

func distanceGo[T Float](x, y []T) (sum T) { return scaledSquaredGapsGo(1, x, y) }

func trustworthy[T Float](sum T) bool {
	return sum >= floats.Choose[T](0x1p-90, 0x1p-900) && sum <= floats.Largest[T]()
}

func norm2Rescaled[T Float](sum T, x []T) T {
	factor := rescuingFactor(sum)
	return sqrt(scaledSquares(factor, x)) / factor
}

func distanceRescaled[T Float](sum T, x, y []T) T {
	factor := rescuingFactor(sum)
	return sqrt(scaledSquaredGaps(factor, x, y)) / factor
}

// rescuingFactor returns a power of two that brings the terms of a sum into range.
func rescuingFactor[T Float](sum T) T {
	if sum < 1 {
		return floats.Choose[T](0x1p100, 0x1p600)
	}
	return floats.Choose[T](0x1p-70, 0x1p-560)
}

func scaledSquaresGo[T Float](factor T, x []T) (total T) {
	for _, v := range x {
		v *= factor
		total += v * v
	}
	return total
}

func scaledSquaredGapsGo[T Float](factor T, x, y []T) (total T) {
	for i, v := range x {
		gap := (v - y[i]) * factor
		total += gap * gap
	}
	return total
}

func sqrt[T Float](x T) T { return T(math.Sqrt(float64(x))) }

// hypot joins the norms of two halves. math.Hypot would let Inf hide a NaN.
func hypot[T Float](a, b T) T {
	if floats.IsNaN(a + b) {
		return a + b
	}
	return T(math.Hypot(float64(a), float64(b)))
}
