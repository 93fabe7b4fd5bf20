package storage_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/internal/testing/kernelcheck"
	"github.com/proxstep/proxstep/internal/testing/testkit"
)

func TestBadIndicesAreRefused(t *testing.T) {
	m := storage.NewSparse[float32](5, 1, 8)
	for _, rows := range [][]int{{-1, 0}, {0, 5}, {2, 2}, {3, 1}} {
		if m.AppendColumn(rows, []float32{1, 2}) == nil || m.Cols() != 0 || m.Entries() != 0 {
			t.Errorf("the rows %v were let in", rows)
		}
	}
	rows := []int{1, 4}
	if err := m.AppendColumn(rows, []float32{1, 2}); err != nil {
		t.Fatal(err)
	}
	rows[1] = 1 << 30
	r := []float64{1, 1, 1, 1, 1}
	stored, _ := m.Column(0)
	if m.Clear(r, 0); stored[1] != 4 || !slices.Equal(r, []float64{1, 0, 1, 1, 0}) {
		t.Errorf("the second entry is in row %d, and Clear leaves %v", stored[1], r)
	}
}

// kernelcheck cannot reach the private arrays, so they meet the guard pages here.
func TestSparseArraysBesideGuardPages(t *testing.T) {
	t.Run("float32", testSparseArraysBesideGuardPages[float32])
	t.Run("float64", testSparseArraysBesideGuardPages[float64])
}

func testSparseArraysBesideGuardPages[S storage.Float](t *testing.T) {
	fence, rng := kernelcheck.NewFence[float64](t), rand.New(rand.NewPCG(1, 1))
	testkit.EachBackend(t, func(t *testing.T) {
		for n := range 20 {
			m, rows, w := storage.NewSparse[S](n, 2, 2*n), slices.Sorted(slices.Values(rng.Perm(n))), testkit.Gaussian[float64](rng, n)
			for range 2 {
				if err := m.AppendColumn(rows, testkit.Gaussian[S](rng, n)); err != nil {
					t.Fatal(err)
				}
			}
			outcome := func() []float64 {
				r, dots := slices.Clone(w), make([]float64, 4)
				m.Dots(dots[:2], 0, w)
				m.DotsOf(dots[2:], []int{0, 1}, w)
				for k, dot := range dots {
					j := k % 2
					testkit.Near(t, "Dots beside Dot", []float64{dot}, []float64{m.Dot(j, w)}, 0)
					m.Axpy(r, dot, j)
					m.AxpyWeighted(r, m.WeightedSquares(j, w), j, w)
				}
				return r
			}
			want := outcome()
			for _, offset := range []int{kernelcheck.AtEnd, 0} {
				place := fence.At(offset)
				m.Relocate(func(starts []int, index []int32, values []S) ([]int, []int32, []S) {
					return kernelcheck.Placed(place, 0, starts), kernelcheck.Placed(place, 1, index), kernelcheck.Placed(place, 2, values)
				})
				testkit.Near(t, "beside a guard page", outcome(), want, 0)
			}
		}
	})
}
