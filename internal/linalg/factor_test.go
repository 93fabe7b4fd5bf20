package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// A wrong factor would only slow a solve down, so it needs a test of its own.
func TestFactorFollowsItsMatrix(t *testing.T) {
	const size = waitingRow + 11
	rng := rand.New(rand.NewPCG(1, 2))
	root, m := testkit.GaussianMatrix[float64](rng, size, 2*size), NewMatrix[float64](size, size)
	vec.MatMulTrans(m, root, root)
	f, g, members := NewFactor(size), testkit.Gaussian[float64](rng, size), []int(nil)
	gather := func(from []float64) (picked []float64) {
		for _, i := range members {
			picked = append(picked, from[i])
		}
		return picked
	}
	reduce := func(i int) (column []float64, squaredPivot float64) {
		column = gather(m.Row(i))
		f.SolveLower(column)
		return column, m.Row(i)[i] - vec.Dot(column, column)
	}
	for i := range size {
		column, squaredPivot := reduce(i)
		f.Append(column, math.Sqrt(squaredPivot))
		members = append(members, i)
	}
	y := slices.Clone(g)
	f.SolveLower(y)
	for len(members) > 0 {
		x := make([]float64, len(members))
		f.SolveUpper(x, y)
		for _, i := range members {
			testkit.Near(t, "M·x", []float64{vec.Dot(gather(m.Row(i)), x)}, g[i:i+1], 1e-12)
		}
		if _, squaredPivot := reduce(members[0]); math.Abs(squaredPivot) > 1e-10 {
			t.Fatalf("a repeated column has the squared pivot %g", squaredPivot)
		}
		p := rng.IntN(len(members))
		f.Remove(p, y)
		members = slices.Delete(members, p, p+1)
	}
}
