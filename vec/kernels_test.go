package vec_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/kernelcheck"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

type volt float32

func bothTypes(t *testing.T, single, double func(t *testing.T)) {
	t.Run("float32", single)
	t.Run("float64", double)
}

// eachKernel runs test on each kernel, with a generator of its own.
func eachKernel[T vec.Float](t *testing.T, test func(t *testing.T, k kernelcheck.Kernel[T], rng *rand.Rand)) {
	for i, k := range kernelcheck.Kernels[T]() {
		t.Run(k.Name, func(t *testing.T) { test(t, k, rand.New(rand.NewPCG(1, uint64(i)))) })
	}
}

// verify checks a call on every back end, and then runs more with its outcome.
func verify[T vec.Float](t *testing.T, k kernelcheck.Kernel[T], in kernelcheck.Inputs[T], more func(c kernelcheck.Call[T], outcome []T)) {
	t.Helper()
	defer func() {
		if t.Failed() {
			t.Logf("N = %d, Rows = %d, Depth = %d, Padding = %d", in.N, in.Rows, in.Depth, in.Padding)
		}
	}()
	defer testkit.UseBackend(t, vec.Backend())
	c := k.Call(&in)
	twin := c.Twin(t)
	for _, backend := range vec.Backends() {
		testkit.UseBackend(t, backend)
		outcome := c.Outcome(t, kernelcheck.OnHeap, 0)
		c.Check(t, outcome, twin)
		if more != nil {
			more(c, outcome)
		}
	}
}

func TestEveryLengthAndOffset(t *testing.T) {
	bothTypes(t, testEveryLengthAndOffset[float32], testEveryLengthAndOffset[float64])
}

func testEveryLengthAndOffset[T vec.Float](t *testing.T) {
	fence := kernelcheck.NewFence[T](t)
	lastOffset := 15
	if testing.Short() {
		lastOffset = 0
	}
	eachKernel(t, func(t *testing.T, k kernelcheck.Kernel[T], rng *rand.Rand) {
		for n := range 301 {
			if testing.Short() && n > 34 && n%51 != 0 {
				continue
			}
			in := kernelcheck.Inputs[T]{N: n, Rows: rng.IntN(14), Depth: rng.IntN(6), Padding: rng.IntN(3), Rand: rng}
			verify(t, k, in, func(c kernelcheck.Call[T], want []T) {
				last := lastOffset
				if vec.Backend() == "generic" {
					last = 0 // Go checks its own bounds
				}
				for offset := kernelcheck.AtEnd; offset <= last; offset++ {
					if !kernelcheck.SameBits(fence.Outcome(t, c, offset, 0), want) {
						t.Fatalf("%s: the result changes at offset %d", vec.Backend(), offset)
					}
				}
				if len(c.InPlace) > 0 {
					alias := c.InPlace[rng.IntN(len(c.InPlace))]
					if !kernelcheck.SameBits(fence.Outcome(t, c, kernelcheck.AtEnd, alias), want) {
						t.Fatalf("%s: the result changes in place of operand %d", vec.Backend(), alias)
					}
				}
			})
		}
	})
}

// Each depth of the step and each count of rows has code of its own. A length of
// 63 passes through all of it.
func TestEveryDepth(t *testing.T) { bothTypes(t, testEveryDepth[volt], testEveryDepth[float64]) }

func testEveryDepth[T vec.Float](t *testing.T) {
	eachKernel(t, func(t *testing.T, k kernelcheck.Kernel[T], rng *rand.Rand) {
		for rows := range 10 {
			verify(t, k, kernelcheck.Inputs[T]{N: 63, Rows: rows, Depth: 4, Rand: rng}, nil)
		}
	})
}

// The gradient leaves its pipeline at rows of 4 KB, for a kernel that runs backward.
func TestLongRows(t *testing.T) { bothTypes(t, testLongRows[float32], testLongRows[float64]) }

func testLongRows[T vec.Float](t *testing.T) {
	kernels, fence, rng := kernelcheck.Kernels[T](), kernelcheck.NewFence[T](t), rand.New(rand.NewPCG(2, 0))
	gradient := kernels[slices.IndexFunc(kernels, func(k kernelcheck.Kernel[T]) bool { return k.Name == "LeastSquaresGradient" })]
	for _, n := range []int{512, 513, 544, 1024, 1025, 1056, 1087} {
		for _, rows := range []int{3, 4, 9, 14} {
			verify(t, gradient, kernelcheck.Inputs[T]{N: n, Rows: rows, Padding: rows % 3, Rand: rng}, func(c kernelcheck.Call[T], want []T) {
				for _, offset := range []int{kernelcheck.AtEnd, 0, 1} {
					if !kernelcheck.SameBits(fence.Outcome(t, c, offset, 0), want) {
						t.Fatalf("%s: the result changes at offset %d", vec.Backend(), offset)
					}
				}
			})
		}
	}
}

func TestSpecialValues(t *testing.T) {
	bothTypes(t, testSpecialValues[float32], testSpecialValues[float64])
}

func testSpecialValues[T vec.Float](t *testing.T) {
	rounds := 400
	if testing.Short() {
		rounds = 40
	}
	eachKernel(t, func(t *testing.T, k kernelcheck.Kernel[T], rng *rand.Rand) {
		pool := kernelcheck.Specials[T]()
		for range rounds {
			rng.Shuffle(len(pool), func(i, j int) { pool[i], pool[j] = pool[j], pool[i] })
			verify(t, k, kernelcheck.Inputs[T]{
				N: rng.IntN(24), Rows: rng.IntN(10), Depth: rng.IntN(5),
				Rand: rng, Pool: pool[:1+rng.IntN(5)], Rarity: 1 << rng.IntN(5),
			}, nil)
		}
	})
}

// Long inputs are cut into chunks. Whole numbers keep even float32 sums exact,
// so that one lost or repeated element shows.
func TestChunks(t *testing.T) {
	if testing.Short() {
		t.Skip("chunks are cut in Go, alike for every back end")
	}
	bothTypes(t, testChunks[float32], testChunks[float64])
}

func testChunks[T vec.Float](t *testing.T) {
	type shape struct{ n, rows, depth int }
	tall := []shape{{33001, 5, 0}, {3, 9003, 0}, {5001, 43, 0}}
	blocked := []shape{{401, 7, 131}, {1031, 53, 4}}
	shapes := map[string][]shape{
		"MatVec": tall, "MatTransVec": tall, "LeastSquaresGradient": tall,
		"MatMul": blocked, "MatTransMul": blocked, "MatMulTrans": blocked,
		"StepTaken": {{33001, 8, 0}},
	}
	eachKernel(t, func(t *testing.T, k kernelcheck.Kernel[T], rng *rand.Rand) {
		if shapes[k.Name] == nil {
			shapes[k.Name] = []shape{{33001, 3, 0}}
		}
		for _, s := range shapes[k.Name] {
			verify(t, k, kernelcheck.Inputs[T]{N: s.n, Rows: s.rows, Depth: s.depth, Padding: 1, Rand: rng, Whole: true}, nil)
		}
	})
}

func TestNoAllocations(t *testing.T) {
	bothTypes(t, testNoAllocations[volt], testNoAllocations[float64])
}

func testNoAllocations[T vec.Float](t *testing.T) {
	eachKernel(t, func(t *testing.T, k kernelcheck.Kernel[T], rng *rand.Rand) {
		c, results := k.Call(&kernelcheck.Inputs[T]{N: 37, Rows: 9, Depth: 4, Rand: rng}), new([3]T)
		testkit.EachBackend(t, func(t *testing.T) {
			testkit.NoAllocs(t, k.Name, func() { c.Run(c.Operands, results) })
		})
	})
}
