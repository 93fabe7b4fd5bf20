package kernelcheck

import (
	"math"

	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

func storedMatrix[S vec.Float](in *wideInputs, rows, cols int) *vec.Matrix[S] {
	m := in.matrix(rows, cols)
	return &vec.Matrix[S]{Rows: rows, Cols: cols, Data: testkit.Convert[S](m.Data), Stride: m.Stride}
}

// listed draws in.Rows rows, with repeats, of a matrix with in.N columns.
func listed[S vec.Float](in *wideInputs) (a *vec.Matrix[S], list []int, rows entries) {
	a, list = storedMatrix[S](in, in.Rows+1, in.N), make([]int, in.Rows)
	for k := range list {
		list[k] = in.Rand.IntN(a.Rows)
	}
	whole := plain(*a)
	return a, list, func(k, j int) exact { return whole(list[k], j) }
}

// addingProduct describes dst += m·x.
func addingProduct(in *wideInputs, m entries, rows, cols int, run func(dst, x []float64), others ...other) wideCall {
	dst, x := in.numbers(rows), in.numbers(cols)
	return wideCall{
		Operands: [][]float64{dst, x},
		Run:      func(v [][]float64, _ *[3]float64) { run(v[0], v[1]) },
		others:   others,
		written: [][]exact{each(rows, func(i int) exact {
			return sumOf[float64](cols+1, func(j int) (a, b exact) {
				if j == cols {
					return one, given(dst[i])
				}
				return m(i, j), given(x[j])
			})
		})},
	}
}

func storedMatrices[S vec.Float]() []wideKernel {
	return []wideKernel{
		{"MatVec", func(in *wideInputs) wideCall {
			a := storedMatrix[S](in, in.Rows, in.N)
			return addingProduct(in, plain(*a), in.Rows, in.N, func(dst, x []float64) { storage.MatVec(dst, *a, x) }, operand(&a.Data, nil))
		}},
		{"MatTransVec", func(in *wideInputs) wideCall {
			a := storedMatrix[S](in, in.Rows, in.N)
			return addingProduct(in, plain(*a).transposed(), in.N, in.Rows, func(dst, x []float64) { storage.MatTransVec(dst, *a, x) }, operand(&a.Data, nil))
		}},
		{"DotColumns", func(in *wideInputs) wideCall {
			a, list, rows := listed[S](in)
			return addingProduct(in, rows, in.Rows, in.N, func(dst, x []float64) { storage.DotColumns(dst, *a, list, x) }, operand(&a.Data, nil), operand(&list, nil))
		}},
		{"AddColumns", func(in *wideInputs) wideCall {
			a, list, rows := listed[S](in)
			return addingProduct(in, rows.transposed(), in.N, in.Rows, func(dst, x []float64) { storage.AddColumns(dst, *a, list, x) }, operand(&a.Data, nil), operand(&list, nil))
		}},
		{"GramOfRows", func(in *wideInputs) wideCall {
			a := storedMatrix[S](in, in.Rows, in.N)
			return gram(in, storage.GramOfRows[S], a, plain(*a))
		}},
		{"GramOfColumns", func(in *wideInputs) wideCall {
			a := storedMatrix[S](in, in.N, in.Rows)
			return gram(in, storage.GramOfColumns[S], a, plain(*a).transposed())
		}},
		{"Transpose", func(in *wideInputs) wideCall { return transposition(in, storage.Transpose[S]) }},
		{"WidenTransposed", func(in *wideInputs) wideCall { return transposition(in, storage.WidenTransposed[S]) }},
	}
}

func transposition[D, S vec.Float](in *wideInputs, run func(dst vec.Matrix[D], a vec.Matrix[S])) wideCall {
	rows := 2*in.Rows + in.Depth // enough for a square of 16
	dst, a := storedMatrix[D](in, in.N, rows), storedMatrix[S](in, rows, in.N)
	want := each(len(dst.Data), func(at int) exact {
		if j, i := at/dst.Stride, at%dst.Stride; i < rows {
			return bitwise(a.Data[i*a.Stride+j])
		}
		dst.Data[at] = untouched
		return given[D](untouched)
	})
	return wideCall{
		Run:    func([][]float64, *[3]float64) { run(*dst, *a) },
		others: []other{operand(&dst.Data, want), operand(&a.Data, nil)},
	}
}

// quantisedMatVec holds the product to the bound that it documents.
func quantisedMatVec(in *wideInputs) wideCall {
	q, x := storage.Quantised{Rows: in.Rows, Cols: in.N, Stride: in.N + in.Padding}, stored[float32](in, in.N)
	q.Data = make([]int16, len(in.matrix(in.Rows, in.N).Data))
	for i := range q.Data {
		if q.Data[i] = int16(in.Rand.Uint32()); in.Whole {
			q.Data[i] %= 8
		}
	}
	want := each(q.Rows, func(i int) exact {
		var t total[float32]
		for j, v := range x {
			t.add(given(float64(q.Data[i*q.Stride+j])), given(v))
		}
		e := t.result()
		if e.slack > 0 && !math.IsInf(e.slack, 1) {
			e.slack = storage.QuantisedError(q.Cols) * t.mass
		}
		return e
	})
	return wideCall{
		Operands: [][]float64{make([]float64, q.Rows)},
		Run:      func(v [][]float64, _ *[3]float64) { storage.QuantisedMatVec(v[0], q, x) },
		written:  [][]exact{want},
		others:   []other{operand(&q.Data, nil), operand(&x, nil)},
	}
}
