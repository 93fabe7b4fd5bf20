package regress

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// A wrong factor would only slow a solve down, so it needs a test of its own.
func TestFactorFollowsItsMatrix(t *testing.T) {
	const size = shortRow + 11
	rng := rand.New(rand.NewPCG(1, 2))
	root, m := testkit.GaussianMatrix[float64](rng, size, 2*size), linalg.NewMatrix[float64](size, size)
	vec.MatMulTrans(m, root, root)
	f, g, members := newFactor(size), testkit.Gaussian[float64](rng, size), []int(nil)
	gather := func(from []float64) (picked []float64) {
		for _, i := range members {
			picked = append(picked, from[i])
		}
		return picked
	}
	for i := range size {
		if !f.grow(gather(m.Row(i)), m.Row(i)[i], 1) {
			t.Fatalf("column %d was declined", i)
		}
		members = append(members, i)
	}
	y := slices.Clone(g)
	f.solveLower(y)
	for len(members) > 0 {
		x := make([]float64, len(members))
		f.solveUpper(x, y)
		for _, i := range members {
			testkit.Near(t, "M·x", []float64{vec.Dot(gather(m.Row(i)), x)}, g[i:i+1], 1e-12)
		}
		if len(members) == size/2 && f.grow(gather(m.Row(members[0])), m.Row(members[0])[members[0]], 1e-6) {
			t.Fatal("a repeated column was accepted")
		}
		p := rng.IntN(len(members))
		f.remove(p, y)
		members = slices.Delete(members, p, p+1)
	}
}

func TestShortlistKeepsTheStrongest(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	var list shortlist
	for range 300 {
		size, offered := 1+rng.IntN(20), make([]float64, rng.IntN(100))
		list.open(size)
		for i := range offered {
			if offered[i] = float64(1 + rng.IntN(30)); offered[i] > list.bar {
				list.offer(candidate{i, offered[i]})
			}
		}
		list.trim()
		var kept []float64
		for _, c := range list.best {
			kept = append(kept, offered[c.index])
		}
		descending := func(a, b float64) int { return cmp.Compare(b, a) }
		slices.SortFunc(kept, descending)
		slices.SortFunc(offered, descending)
		if want := offered[:min(size, len(offered))]; !slices.Equal(kept, want) || list.overflowed() != (len(offered) > size) {
			t.Fatalf("kept %v of %v, with overflowed %t; want %v", kept, offered, list.overflowed(), want)
		}
	}
}
