// Package opstest holds the properties that every operator must have, and a
// catalogue of operators beside slow, obvious versions of them. The tests of
// package ops and the fuzz target both draw on it.
package opstest

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A Kind says which properties apply to an operator.
type Kind int

// The kinds of operator. A penalty may still be +Inf in places.
const (
	ConvexPenalty Kind = iota
	ConvexSet
	NonconvexPenalty
	NonconvexSet
)

func (k Kind) convex() bool { return k == ConvexPenalty || k == ConvexSet }
func (k Kind) set() bool    { return k == ConvexSet || k == NonconvexSet }

// An Entry is a family of operators.
type Entry[T vec.Float] struct {
	Name   string
	Kind   Kind
	MinDim int
	// Cubic marks a family whose Make takes O(n³) time. [Run] spares it the longest inputs.
	Cubic bool
	// Narrow marks a family that cannot be scaled to the ends of T's range, as
	// when a parameter grows with the square of the scale.
	Narrow bool
	// Unitless marks one that cannot be scaled at all, since its formula holds a constant.
	Unitless bool
	// Make draws a member for vectors of length n whose entries are near scale, a
	// power of two. With the same random numbers, the prox at scale s must map s·x
	// to s times what the prox at scale 1 maps x to.
	Make func(rng *rand.Rand, n int, scale T) Case[T]
}

// A Case is an operator and its slow version, which is used only at scale 1.
type Case[T vec.Float] struct {
	Op    ops.Operator[T]
	Prox  func(x []float64, step float64) []float64
	Value func(x []float64) float64 // nil for a set

	penalty scalarPenalty // of each entry, if they all have the same
	shift   float64       // the most by which an entry is moved before its prox, which adds rounding
}

// Run holds the entry to every property, on every back end.
func Run[T vec.Float](t *testing.T, entry Entry[T]) {
	t.Helper()
	lengths := []int{0, 1, 2, 3, 8, 17, 70, 150}
	if testing.Short() {
		lengths = []int{0, 1, 3, 70}
	}
	if entry.Cubic {
		lengths = append(slices.DeleteFunc(lengths, func(n int) bool { return n > 40 }), 40)
	}
	steps := []float64{1, 0, 0.01, 0.3, 2, 4.5, 1000}
	testkit.EachBackend(t, func(t *testing.T) {
		seed := uint64(0)
		for _, n := range lengths {
			if n < entry.MinDim {
				continue
			}
			for _, shape := range Shapes {
				seed++
				x, step := shape.Make(newRand(seed), n), steps[seed%uint64(len(steps))]
				Check(t, entry, seed, x, step)
			}
			seed++ // so that each shape meets each step
			checkExtremeScales(t, entry, seed, n)
			checkMechanics(t, entry, seed, n)
		}
		if entry.Kind == NonconvexPenalty {
			checkJumps(t, entry)
		}
	})
}

// checkJumps sweeps a fine grid at many steps, since a misplaced jump gives the
// wrong minimiser on a short interval only.
func checkJumps[T vec.Float](t *testing.T, entry Entry[T]) {
	t.Helper()
	grid := mapped(make([]float64, 400), func(i int, _ float64) float64 { return float64(i) / 20 })
	stride := uint64(1)
	if testing.Short() {
		stride = 8
	}
	for seed := uint64(1); seed <= 32; seed += stride {
		newTrial(t, entry, seed, grid, float64(seed)/4).matchesSlowProx()
	}
}

func newRand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0)) }

// A Shape is a kind of input that is hard on some operator.
type Shape struct {
	Name  string
	entry func(rng *rand.Rand, i, n float64) float64
}

// Make returns an input of length n.
func (s Shape) Make(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = s.entry(rng, float64(i), float64(n))
	}
	return x
}

// Shapes lists the inputs that [Run] uses.
var Shapes = []Shape{
	{"gaussian", func(rng *rand.Rand, _, _ float64) float64 { return 3 * rng.NormFloat64() }},
	{"sorted", func(_ *rand.Rand, i, n float64) float64 { return 4 * i / n }},
	{"constant", func(*rand.Rand, float64, float64) float64 { return 0.7 }},
	{"geometric", func(_ *rand.Rand, i, n float64) float64 { return 8 * math.Exp(-40*i/n) }},
	{"ties", func(rng *rand.Rand, _, _ float64) float64 { return float64(rng.IntN(7) - 3) }},
	{"small", func(rng *rand.Rand, _, _ float64) float64 { return 1e-3 * rng.NormFloat64() }},
	{"far", func(rng *rand.Rand, _, _ float64) float64 { return 1e6 + rng.NormFloat64() }},
}
