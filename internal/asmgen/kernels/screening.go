package kernels

import (
	"math"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

var screening = []kernel{
	{Signature: "quantise(dst []int16, x []T, scale float64)", Doc: "dst = scale·x, clamped and rounded", Arithmetic: simd.Float64, Elementwise: true, Body: func(b *builder) {
		scale, most, least := b.Param("scale"), b.Constant("mostQuantised", math.MaxInt16), b.Constant("leastQuantised", -math.MaxInt16)
		apply(b, 4, func(v vec) vec {
			v = b.Mul(scale(), v)
			return b.Max(least(), b.Select(v, most(), v, most()))
		})
	}},
	// storage.QuantisedError counts on at least eight partial sums for each row.
	{Signature: "dotQuantised(dst []float32, a []int16, stride, rows, cols int, x []float32)", Doc: "dst += A·x", Arithmetic: simd.Float32, Body: dotRows(eachBlock)},
	{Signature: "markReaching(marks []uint64, c, w []float64, keep, factor, bar float64, words int)", Doc: "a bit for each entry, set unless c&keep < factor·w + bar", Arithmetic: simd.Float64, Body: func(b *builder) {
		const wordBits = 64
		marks, index := b.Int("marks"), b.IntConstant(0)
		c, w, keep, factor, bar := b.Int("c"), b.Int("w"), b.Param("keep"), b.Param("factor"), b.Param("bar")
		b.Repeat(b.Int("words"), 1, func() {
			b.StoreInt(simd.Address{Base: marks}, b.MarkUnlessBelow(index, wordBits, func(at place) (values, bounds vec) {
				return b.Do(simd.And, keep(), at.Operand(c)), b.Add(bar(), b.Mul(factor(), at.Operand(w)))
			}))
			b.Advance(index, wordBits)
			b.Advance(marks, simd.IntBytes)
		})
	}},
}
