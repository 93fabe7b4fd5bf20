package kernels

// These read as if all slices had one type: a load or a store converts.
var widening = []kernel{
	summing("dot(x []T, y []float64) (total float64)", "Σ x·y", 4, func(b *builder) func(place, vec) {
		x, y := b.Int("x"), b.Int("y")
		return func(at place, total vec) { b.Accumulate(total, at.Load(x), at.Operand(y)) }
	}),
	summing("weightedSquares(x []T, w []float64) (total float64)", "Σ w·x²", 4, func(b *builder) func(place, vec) {
		x, w := b.Int("x"), b.Int("w")
		return func(at place, total vec) {
			v := at.Load(x)
			b.Accumulate(total, v, b.Mul(v, at.Operand(w)))
		}
	}),
	updating("axpy(dst []float64, alpha float64, x []T)", "dst += alpha·x", func(b *builder) func(place) vec {
		x := b.Int("x")
		return func(at place) vec { return at.Operand(x) }
	}),
	summing("axpyDot(dst []float64, alpha float64, x, next []T) (total float64)", "dst += alpha·x, and then Σ next·dst", 4, func(b *builder) func(place, vec) {
		dst, alpha, x, next := b.Int("dst"), b.Param("alpha"), b.Int("x"), b.Int("next")
		return func(at place, total vec) {
			v := b.PlusProduct(at.Load(dst), alpha(), at.Operand(x))
			at.Store(dst, v)
			b.Accumulate(total, at.Keep(v), at.Operand(next))
		}
	}),
	updating("axpyWeighted(dst []float64, alpha float64, x []T, w []float64)", "dst += alpha·x·w", func(b *builder) func(place) vec {
		x, w := b.Int("x"), b.Int("w")
		return func(at place) vec { return b.Mul(at.Load(x), at.Operand(w)) }
	}),
	mapping("widen(dst []float64, x []T)", "dst = x", 4, identity),
	mapping("narrow(dst []T, x []float64)", "dst = x, rounded", 4, identity),

	{Signature: "dotRows(dst []float64, a []T, stride, rows, cols int, x []float64)", Doc: "dst += A·x", Body: dotRows(eachBlock)},
	{Signature: "addRows(dst []float64, a []T, stride, rows, cols int, x []float64)", Doc: "dst += Aᵀ·x", Body: addRows(eachBlock)},
	{Signature: "dotListed(dst []float64, a []T, stride int, list []int, rows, cols int, x []float64)", Doc: "dst += A·x, for the listed rows", Body: dotRows(eachListed)},
	{Signature: "addListed(dst []float64, a []T, stride int, list []int, rows, cols int, x []float64)", Doc: "dst += Aᵀ·x, for the listed rows", Body: addRows(eachListed)},

	{Signature: "packRows(dst []float64, dstStride int, a []T, stride, rows, cols int, factors []float64)", Doc: "dst = A, with a factor on each row", Body: func(b *builder) {
		dst, row, factors := b.Int("dst"), b.Int("a"), b.Int("factors")
		b.Repeat(b.Int("rows"), 1, func() {
			factor := b.Broadcast(b.Element(factors, 0))
			b.Sweep(b.First("cols"), 4, func(at place) { at.Store(dst, b.Mul(factor, at.Operand(row))) })
			b.SetSum(dst, dst, b.Bytes("dstStride"))
			b.SetSum(row, row, b.Stride(row, "stride"))
			b.Skip(factors, 1)
		})
	}},
	{Signature: "packListed(dst []float64, dstStride int, a []T, stride int, list []int, cols int, factors []float64)", Doc: "dst = Aᵀ for eight listed rows, with a factor on each column of A", Body: packListed},
	{Signature: "rotate(dstX, dstY []float64, c, s float64)", Doc: "x, y = c·x + s·y, c·y − s·x", Elementwise: true, Body: func(b *builder) {
		xs, ys, c, s := b.Int("dstX"), b.Int("dstY"), b.Param("c"), b.Param("s")
		b.Sweep(b.First("n"), 2, func(at place) {
			x, y := at.Load(xs), at.Load(ys)
			at.Store(xs, b.PlusProduct(b.Mul(c(), x), s(), y))
			at.Store(ys, b.MinusProduct(b.Mul(c(), y), s(), x))
		})
	}},
}

// updating describes a kernel that adds alpha times what it computes to dst.
func updating(signature, doc string, prepare func(b *builder) func(at place) vec) kernel {
	return storing(signature, doc, func(b *builder) func(place) vec {
		dst, alpha, term := b.Int("dst"), b.Param("alpha"), prepare(b)
		return func(at place) vec { return b.PlusProduct(at.Load(dst), alpha(), term(at)) }
	})
}

func identity(*builder) function { return func(v vec) vec { return v } }
