package small_test

import (
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/small"
	"github.com/proxstep/proxstep/internal/testing/kernelcheck"
	"github.com/proxstep/proxstep/vec"
)

var kernels = kernelcheck.SmallKernels()

func TestEveryLengthAndOffset(t *testing.T) { kernelcheck.EveryLengthAndOffset(t, kernels) }

func TestSpecialValues(t *testing.T) { kernelcheck.SpecialValues(t, kernels) }

func TestNoAllocations(t *testing.T) { kernelcheck.NoAllocations(t, kernels) }

func TestLargeOperands(t *testing.T) {
	if testing.Short() {
		t.Skip("they are handed on in Go, alike for every back end")
	}
	kernelcheck.Each(t, kernels, func(t *testing.T, k kernelcheck.Kernel[float64], rng *rand.Rand) {
		for _, in := range []kernelcheck.Inputs[float64]{{N: 17001, Rows: 2}, {N: 130, Rows: 201}} {
			in.Padding, in.Rand, in.Whole = 1, rng, true
			kernelcheck.Verify(t, k, in, nil)
		}
	})
}

func TestMisfitsPanic(t *testing.T) {
	two, three := make([]float64, 2), make([]float64, 3)
	a := &vec.Matrix[float64]{Rows: 1, Cols: 2, Stride: 2, Data: make([]float64, 2)}
	for name, misfit := range map[string]func(){
		"short matrix":     func() { small.MatVec(two, three, 2, a.Data) },
		"short stride":     func() { small.MatTransVec(two, three, 1, a.Data) },
		"row out of range": func() { small.AddRows(two, a, []int{1}, three[:1]) },
		"lengths":          func() { small.Largest(two, three) },
	} {
		t.Run(name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("no panic")
				}
			}()
			misfit()
		})
	}
}
