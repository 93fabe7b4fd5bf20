package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

// Most columns are short, and more unrolling would add a branch to their tails.
const sparseUnroll = 2

// Each takes the values x of m, with their indices, from start up to end.
var sparse = []kernel{
	{Signature: "sparseDot(m *Sparse[T], start, end int, y []float64) (total float64)", Doc: "Σ x·y[index]", Pairs: true, Body: func(b *builder) {
		b.Return("total", sparseSum(b, b.Int("start"), b.Int("end"), identity(b)))
	}},
	{Signature: "sparseSquares(m *Sparse[T], start, end int, y []float64) (total float64)", Doc: "Σ x²·y[index]", Pairs: true, Body: func(b *builder) {
		b.Return("total", sparseSum(b, b.Int("start"), b.Int("end"), func(v vec) vec { return b.Mul(v, v) }))
	}},
	{Signature: "sparseDots(m *Sparse[T], dst []float64, starts []int, cols int, y []float64)", Doc: "sparseDot for adjacent columns", Pairs: true, Body: func(b *builder) {
		starts := b.Int("starts")
		sparseDots(b, starts, func() simd.Address { return simd.Address{Base: starts} })
	}},
	{Signature: "sparseDotsListed(m *Sparse[T], dst []float64, starts, list []int, cols int, y []float64)", Doc: "sparseDot for listed columns", Pairs: true, Body: func(b *builder) {
		list := b.Int("list")
		sparseDots(b, list, func() simd.Address {
			return simd.Address{Base: b.Int("starts"), Index: b.LoadInt(simd.Address{Base: list}), Shift: 3}
		})
	}},
	{Signature: "sparseAxpy(m *Sparse[T], dst []float64, alpha float64, start, end int)", Doc: "dst[index] += alpha·x", Pairs: true, Body: func(b *builder) {
		sparseUpdate(b, func(v vec, _ simd.Indices) vec { return v })
	}},
	{Signature: "sparseAxpyWeighted(m *Sparse[T], dst []float64, alpha float64, start, end int, w []float64)", Doc: "dst[index] += alpha·x·w[index]", Pairs: true, Body: func(b *builder) {
		w := b.Int("w")
		sparseUpdate(b, func(v vec, rows simd.Indices) vec { return b.Mul(rows.Gather(w), v) })
	}},
}

// sparseArrays reads the slices that storage.Sparse begins with. Passing them as
// arguments would cost as much as a short column does.
func sparseArrays(b *builder) (index, values pointer) {
	m := b.Int("m")
	return b.LoadInt(simd.Address{Base: m}), b.LoadStored(simd.Address{Base: m, Offset: simd.SliceHeaderBytes})
}

// sparseDots moves cursor along an []int. span says where the start and the end
// of its column are.
func sparseDots(b *builder, cursor pointer, span func() simd.Address) {
	dst := b.Int("dst")
	b.Repeat(b.Int("cols"), 1, func() {
		at := span()
		start := b.LoadInt(at)
		at.Offset += simd.IntBytes
		b.Store(b.Element(dst, 0), sparseSum(b, start, b.LoadInt(at), identity(b)), 1)
		b.Advance(cursor, simd.IntBytes)
		b.Skip(dst, 1)
	})
}

// sparseSum returns Σ f(x)·y[index].
func sparseSum(b *builder, start, end *simd.Int, f function) vec {
	index, x := sparseArrays(b)
	y, totals := b.Int("y"), b.Zeros(sparseUnroll)
	b.Sweep(b.Between(start, end), sparseUnroll, func(at place) {
		b.Accumulate(totals[at.Copy], at.Indices(index).Gather(y), f(at.Load(x)))
	})
	return b.Reduce(simd.Add, totals...)
}

// sparseUpdate adds alpha·term to dst[index]. No index may repeat, since several
// entries are read before any is written.
func sparseUpdate(b *builder, term func(x vec, rows simd.Indices) vec) {
	index, x := sparseArrays(b)
	dst, alpha := b.Int("dst"), b.Param("alpha")
	b.Sweep(b.Between(b.Int("start"), b.Int("end")), sparseUnroll, func(at place) {
		rows := at.Indices(index)
		rows.Scatter(dst, b.PlusProduct(rows.Gather(dst), alpha(), term(at.Operand(x), rows)))
	})
}
