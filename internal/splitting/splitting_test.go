package splitting_test

import (
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/kernelcheck"
	"github.com/proxstep/proxstep/vec"
)

func TestKernels(t *testing.T) {
	t.Run("float32", testKernels[float32])
	t.Run("float64", testKernels[float64])
}

func testKernels[T vec.Float](t *testing.T) {
	kernels := kernelcheck.SplittingKernels[T]()
	kernelcheck.EveryLengthAndOffset(t, kernels)
	kernelcheck.SpecialValues(t, kernels)
	kernelcheck.NoAllocations(t, kernels)
	kernelcheck.Each(t, kernels, func(t *testing.T, k kernelcheck.Kernel[T], rng *rand.Rand) {
		kernelcheck.Verify(t, k, kernelcheck.Inputs[T]{N: 9001, Rand: rng}, nil) // more than a chunk
	})
}
