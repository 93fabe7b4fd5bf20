package opstest

import (
	"math/rand/v2"
	"slices"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// Catalogue returns the operators of package ops. One that is tested in a file
// of its own joins the suite by calling [Run] from there.
func Catalogue[T vec.Float]() []Entry[T] {
	return slices.Concat(separablePenalties[T](), coupledPenalties[T](), sets[T](), combinators[T](), perEntries[T](), matrices[T](),
		multiplierSets[T](), ordered[T](), asymmetricPenalties[T](), spectral[T]())
}

// positive draws a parameter from 1/16 to 4 that is exact in either type. The
// grid is coarse, so that inputs and steps often land exactly on thresholds.
func positive(rng *rand.Rand) float64 { return float64(1+rng.IntN(64)) / 16 }

// weight is [positive], but sometimes 0.
func weight(rng *rand.Rand) float64 {
	if rng.IntN(8) == 0 {
		return 0
	}
	return positive(rng)
}

func signed(rng *rand.Rand) float64 { return positive(rng) - 2 }

func draw(rng *rand.Rand, n int, one func(*rand.Rand) float64) []float64 {
	return mapped(make([]float64, n), func(int, float64) float64 { return one(rng) })
}

func atScale[T vec.Float](x []float64, scale T) []T {
	return testkit.Convert[T](times(float64(scale), x))
}

// must unwraps a constructor's result: the catalogue's parameters are all valid.
func must[T vec.Float](op ops.Operator[T], err error) ops.Operator[T] {
	if err != nil {
		panic(err)
	}
	return op
}
