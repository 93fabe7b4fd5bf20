package kernelcheck

import (
	"testing"

	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

// gram takes in.Rows vectors of length in.N, with each option on or off at random.
func gram[S vec.Float](in *wideInputs, run func(*storage.Gram, vec.Matrix[S], []int) bool, a *vec.Matrix[S], vectors entries) wideCall {
	n, heads := in.Rows, func() bool { return in.Rand.IntN(2) == 0 }
	dst, roots, scratch := in.matrix(n, n), in.numbers(in.N), junk[float64](storage.GramScratch(n, in.N))
	g, weighted := &storage.Gram{Dst: dst, Add: heads()}, heads()
	if heads() {
		g.Known = in.Rand.IntN(n + 1)
	}
	list, listed := in.Rand.Perm(n), heads()
	entry := func(i, k int) exact {
		if listed {
			i = list[i]
		}
		if weighted {
			return given(roots[k] * vectors(i, k).value)
		}
		return vectors(i, k)
	}
	want := each(len(dst.Data), func(at int) exact {
		i, j := at/dst.Stride, at%dst.Stride
		switch {
		case i < g.Known || j >= n || j > i+5:
			return bitwise(dst.Data[at])
		case j > i:
			return anything
		}
		var t total[float64]
		for k := range in.N {
			t.add(entry(i, k), entry(j, k))
		}
		if g.Add {
			t.add(one, given(dst.Data[at]))
		}
		return t.result()
	})
	return wideCall{
		Run: func([][]float64, *[3]float64) {
			g.Dst, g.Scratch = dst, scratch
			if weighted {
				g.Roots = roots
			}
			if listed {
				run(g, *a, list)
			} else {
				run(g, *a, nil)
			}
		},
		others: []other{
			operand(&a.Data, nil), workspace(&scratch), operand(&dst.Data, want), operand(&roots, nil), operand(&list, nil),
		},
	}
}

// workspace is an operand that may be left in any state.
func workspace(x *[]float64) other {
	o := operand(x, nil)
	o.outcome = func(testing.TB) []float64 { return nil }
	return o
}
