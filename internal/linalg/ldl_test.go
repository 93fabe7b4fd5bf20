package linalg

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// quasiDefinite returns a symmetric matrix whose diagonal dominates, and is negative from the
// given row on. It also returns floors, some x, and the matrix times x.
func quasiDefinite(n, positive int, density float64) (a vec.Matrix[float64], floors, x, b []float64) {
	rng := rand.New(rand.NewPCG(uint64(n), 0))
	a, x = NewMatrix[float64](n, n), testkit.Gaussian[float64](rng, n)
	for i := range n {
		for j := range i {
			if rng.Float64() < density {
				a.Row(i)[j] = rng.NormFloat64()
				a.Row(j)[i] = a.Row(i)[j]
			}
		}
	}
	for i := range n {
		sign := math.Copysign(1, float64(positive-1-i))
		a.Row(i)[i] = sign * (1 + vec.Norm1(a.Row(i)))
		floors, b = append(floors, 1e-9*sign), append(b, vec.Dot(a.Row(i), x))
	}
	return a, floors, x, b
}

func loadLDL(a vec.Matrix[float64], floors []float64) *LDL {
	var f LDL
	var arena Arena
	f.Reserve(&arena, a.Rows)
	arena = NewArena(arena.Used())
	f.Reserve(&arena, a.Rows)
	f.Reset(a.Rows)
	copy(f.Floors, floors)
	for i := range a.Rows {
		copy(f.Matrix.Row(i)[i:], a.Row(i)[i:])
	}
	return &f
}

func TestLDLSolvesAndInverts(t *testing.T) {
	testkit.EachBackend(t, func(t *testing.T) {
		for _, n := range []int{1, 2, 3, 4, 5, 8, 15, 16, 17, 31, 33, 50, 83} {
			a, floors, x, b := quasiDefinite(n, n-n/3, 1)
			factored, inverted, got := loadLDL(a, floors), loadLDL(a, floors), slices.Clone(b)
			if !factored.Factor(nil) || !inverted.Invert() {
				t.Fatalf("size %d: a pivot fell short", n)
			}
			factored.Solve(got)
			testkit.Near(t, "Solve", got, x, 1e-12)
			inverted.MulInverse(got, b)
			testkit.Near(t, "MulInverse", got, x, 1e-12)

			// Zeros at the ends take a shorter way.
			for _, length := range []int{0, 1, n / 2} {
				sparse := make([]float64, n)
				copy(sparse[n/3:][:length], x)
				inverted.MulInverse(got, sparse)
				vec.MatVec(b, a, got)
				testkit.Near(t, "the matrix times MulInverse", b, sparse, 1e-12)
			}
		}
	})
}

func TestLDLReportsShortPivots(t *testing.T) {
	for name, offDiagonal := range map[string]float64{"singular": 1, "indefinite": 2} {
		a, floors, b := View([]float64{1, offDiagonal, offDiagonal, 1}, 2, 2), []float64{1e-9, 1e-9}, []float64{1, 2}
		f := loadLDL(a, floors)
		if f.Factor(nil) || loadLDL(a, floors).Invert() {
			t.Errorf("%s: accepted", name)
		}
		if f.Solve(b); !vec.AllFinite(b) {
			t.Errorf("%s: the stand-in pivot gives %v", name, b)
		}
	}
}

func TestSparseLDLSolves(t *testing.T) {
	for _, n := range []int{1, 7, 64, 150} {
		for _, density := range []float64{0, 0.03, 0.1, 1} {
			a, floors, x, b := quasiDefinite(n, n/2, density)
			var graph Graph
			var f SparseLDL
			arena := NewArena(4*n*n + 1024)
			graph.Reserve(&arena, n)
			eachEntry := func(visit func(i, j int)) {
				for i := range n {
					for j, v := range a.Row(i)[:i] {
						if v != 0 {
							visit(i, j)
						}
					}
				}
			}
			eachEntry(graph.Connect)
			if _, ok := f.Analyse(&graph, &arena, nil); !ok {
				t.Fatalf("size %d: no room", n)
			}
			var slots []int32
			var entries, diagonal []float64
			eachEntry(func(i, j int) { slots, entries = append(slots, f.Slot(i, j)), append(entries, a.Row(i)[j]) })
			for i := range n {
				diagonal = append(diagonal, a.Row(i)[i])
			}
			f.Factor(diagonal, floors, slots, entries, nil)
			f.Solve(b)
			testkit.Near(t, "Solve", b, x, 1e-12)
		}
	}
}

func TestArenaSlicesLieApart(t *testing.T) {
	arena := NewArena(40)
	flags, short, long := Take[int8](&arena, 9), Take[int32](&arena, 3), Take[float64](&arena, 20)
	flags[8], short[0], short[2], long[0] = 1, 2, 3, 4
	if flags[8] != 1 || short[0] != 2 || short[2] != 3 || cap(long) != 20 || arena.Free() != 12 {
		t.Errorf("got %v, %v and %v, with %d words free", flags, short, long, arena.Free())
	}
	if Take[float64](&arena, 13) != nil || arena.Free() >= 0 {
		t.Error("a request that does not fit succeeded")
	}
}
