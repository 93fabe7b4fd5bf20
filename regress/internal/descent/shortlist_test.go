package descent

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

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
