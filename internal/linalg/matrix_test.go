package linalg

import (
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
)

func TestTranspose(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, rows := range []int{0, 1, 3, 4, 9, 128, 131} {
		for cols := range 6 {
			a, got := testkit.GaussianMatrix[float32](rng, rows, cols+1), NewMatrix[float32](cols, rows+2)
			a.Cols, got.Cols = cols, rows
			Transpose(got, a)
			for i := range rows {
				for j, want := range a.Row(i) {
					if got.Row(j)[i] != want {
						t.Fatalf("%d × %d: entry (%d, %d) is %v, want %v", rows, cols, j, i, got.Row(j)[i], want)
					}
				}
			}
		}
	}
}
