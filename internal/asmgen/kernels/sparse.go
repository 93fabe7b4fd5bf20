package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

// Most columns are short, and more unrolling would add a branch to their tails.
const sparseUnroll = 2

// Each takes the entries from start up to end.
var sparse = []kernel{
	{Signature: "sparseDot(index []int32, x []T, start, end int, y []float64) (total float64)", Doc: "Σ x·y[index]", Pairs: true, Body: func(b *builder) {
		b.Return("total", sparseSum(b, b.Int("start"), b.Int("end"), identity(b)))
	}},
	{Signature: "sparseSquares(index []int32, x []T, start, end int, y []float64) (total float64)", Doc: "Σ x²·y[index]", Pairs: true, Body: func(b *builder) {
		b.Return("total", sparseSum(b, b.Int("start"), b.Int("end"), func(v vec) vec { return b.Mul(v, v) }))
	}},
	{Signature: "sparseDots(dst []float64, starts []int, cols int, index []int32, x []T, y []float64)", Doc: "sparseDot for adjacent columns", Pairs: true, Body: func(b *builder) {
		dst, starts := b.Int("dst"), b.Int("starts")
		b.Repeat(b.Int("cols"), 1, func() {
			start, end := b.LoadInt(simd.Address{Base: starts}), b.LoadInt(simd.Address{Base: starts, Offset: simd.IntBytes})
			b.Store(b.Element(dst, 0), sparseSum(b, start, end, identity(b)), 1)
			b.Advance(starts, simd.IntBytes)
			b.Advance(dst, b.Size())
		})
	}},
	{Signature: "sparseAxpy(dst []float64, alpha float64, index []int32, x []T, start, end int)", Doc: "dst[index] += alpha·x", Pairs: true, Body: func(b *builder) {
		sparseUpdate(b, func(v vec, _ simd.Indices) vec { return v })
	}},
	{Signature: "sparseAxpyWeighted(dst []float64, alpha float64, index []int32, x []T, start, end int, w []float64)", Doc: "dst[index] += alpha·x·w[index]", Pairs: true, Body: func(b *builder) {
		w := b.Int("w")
		sparseUpdate(b, func(v vec, rows simd.Indices) vec { return b.Mul(rows.Gather(w), v) })
	}},
}

// sparseSum returns Σ f(x)·y[index].
func sparseSum(b *builder, start, end *simd.Int, f function) vec {
	index, x, y, totals := b.Int("index"), b.Int("x"), b.Int("y"), b.Zeros(sparseUnroll)
	b.Sweep(b.Between(start, end), sparseUnroll, func(at place) {
		b.Accumulate(totals[at.Copy], at.Indices(index).Gather(y), f(at.Load(x)))
	})
	return b.Reduce(simd.Add, totals...)
}

// sparseUpdate adds alpha·term to dst[index]. No index may repeat, since several
// entries are read before any is written.
func sparseUpdate(b *builder, term func(x vec, rows simd.Indices) vec) {
	dst, alpha, index, x := b.Int("dst"), b.Param("alpha"), b.Int("index"), b.Int("x")
	b.Sweep(b.Between(b.Int("start"), b.Int("end")), sparseUnroll, func(at place) {
		rows := at.Indices(index)
		rows.Scatter(dst, b.PlusProduct(rows.Gather(dst), alpha(), term(at.Operand(x), rows)))
	})
}
