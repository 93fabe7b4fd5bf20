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
	{Signature: "skipBelow(c, w []float64, factor, bar float64, n int) (skipped int)", Doc: "passes over whole vectors with |c| < factor·w + bar", Arithmetic: simd.Float64, Body: func(b *builder) {
		c, w, factor, bar, signs := b.Int("c"), b.Int("w"), b.Param("factor"), b.Param("bar"), newSigns(b)
		b.ReturnInt("skipped", b.SkipBelow(b.First("n"), func(at place) (values, bounds vec) {
			return signs.abs(at.Operand(c)), b.Add(bar(), b.Mul(factor(), at.Operand(w)))
		}))
	}},
}
