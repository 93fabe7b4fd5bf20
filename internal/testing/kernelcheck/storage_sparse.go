package kernelcheck

import (
	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

// A sparseCase is a matrix with in.N rows, and its entries. Its last column is the
// one that a kernel on one column takes.
type sparseCase[S vec.Float] struct {
	*storage.Sparse[S]
	rows   [][]int
	values [][]S
	last   int
}

func drawSparse[S vec.Float](in *wideInputs) sparseCase[S] {
	m := sparseCase[S]{storage.NewSparse[S](in.N, 0, 0), make([][]int, in.Rows+1), make([][]S, in.Rows+1), in.Rows}
	for j := range m.rows {
		gaps := in.Rand.IntN(4)
		for i := range in.N {
			if i == 1 && j == m.last || in.Rand.IntN(4) >= gaps { // Writers writes to row 1
				m.rows[j] = append(m.rows[j], i)
			}
		}
		m.values[j] = stored[S](in, len(m.rows[j]))
		if err := m.AppendColumn(m.rows[j], m.values[j]); err != nil {
			panic(err)
		}
	}
	return m
}

func (m sparseCase[S]) sum(j int, r []float64, term func(r, col exact) (a, b exact)) exact {
	return sumOf[float64](len(m.rows[j]), func(k int) (a, b exact) { return term(given(r[m.rows[j][k]]), given(m.values[j][k])) })
}

func sparseSum[S vec.Float](run func(m *storage.Sparse[S], j int, r []float64) float64, term func(r, col exact) (a, b exact)) func(*wideInputs) wideCall {
	return func(in *wideInputs) wideCall {
		m, r := drawSparse[S](in), in.numbers(in.N)
		return wideCall{
			Operands: [][]float64{r},
			Run:      func(v [][]float64, results *[3]float64) { results[0] = run(m.Sparse, m.last, v[0]) },
			results:  []exact{m.sum(m.last, r, term)},
		}
	}
}

func sparseUpdate[S vec.Float](in *wideInputs, run func(m *storage.Sparse[S], r []float64, alpha float64, j int, w []float64), entry func(r, alpha, col, w exact) exact) wideCall {
	m, r, alpha, w := drawSparse[S](in), in.numbers(in.N), in.number(), in.numbers(in.N)
	want := each(in.N, func(i int) exact { return bitwise(r[i]) })
	for k, i := range m.rows[m.last] {
		want[i] = entry(given(r[i]), given(alpha), given(m.values[m.last][k]), given(w[i]))
	}
	return wideCall{
		Operands: [][]float64{r, w},
		Run:      func(v [][]float64, _ *[3]float64) { run(m.Sparse, v[0], alpha, m.last, v[len(v)-1]) },
		written:  [][]exact{want},
	}
}

func sparseKernels[S vec.Float]() []wideKernel {
	return []wideKernel{
		{"SparseDot", sparseSum((*storage.Sparse[S]).Dot, dotTerm)},
		{"SparseSquares", sparseSum((*storage.Sparse[S]).WeightedSquares, func(r, col exact) (a, b exact) { return productOf(col, col), r })},
		{"SparseDots", func(in *wideInputs) wideCall {
			m, r := drawSparse[S](in), in.numbers(in.N)
			return wideCall{
				Operands: [][]float64{junk[float64](in.Rows), r},
				Run:      func(v [][]float64, _ *[3]float64) { m.Dots(v[0], 1, v[1]) },
				written:  [][]exact{each(in.Rows, func(k int) exact { return m.sum(1+k, r, dotTerm) })},
			}
		}},
		{"SparseDotsOf", func(in *wideInputs) wideCall {
			m, r, list := drawSparse[S](in), in.numbers(in.N), in.Rand.Perm(in.Rows+1)
			return wideCall{
				Operands: [][]float64{junk[float64](len(list)), r},
				Run:      func(v [][]float64, _ *[3]float64) { m.DotsOf(v[0], list, v[1]) },
				written:  [][]exact{each(len(list), func(k int) exact { return m.sum(list[k], r, dotTerm) })},
				others:   []other{operand(&list, nil)},
			}
		}},
		{"SparseAxpy", func(in *wideInputs) wideCall {
			c := sparseUpdate(in, func(m *storage.Sparse[S], r []float64, alpha float64, j int, _ []float64) { m.Axpy(r, alpha, j) }, axpyEntry)
			c.Operands = c.Operands[:1]
			return c
		}},
		{"SparseAxpyWeighted", func(in *wideInputs) wideCall {
			return sparseUpdate(in, (*storage.Sparse[S]).AxpyWeighted, weightedAxpyEntry)
		}},
	}
}
