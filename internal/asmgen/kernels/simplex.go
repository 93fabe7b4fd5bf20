package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

// The passes of the simplex and ℓ1-ball projections, at the level high + low.
// vec has ruled NaN out before it calls them.
var simplex = []kernel{
	{Signature: "excess(x []T, high, low T) (total, count T)", Doc: "the sum and number of the positive x − level", Elementwise: true, Body: func(b *builder) {
		measureExcess(b, func(v vec) vec { return v })
	}},
	{Signature: "magnitudeExcess(x []T, high, low T) (total, count T)", Doc: "the sum and number of the positive |x| − level", Elementwise: true, Body: func(b *builder) {
		measureExcess(b, newSigns(b).abs)
	}},
	mapping("keepExcess(dst, x []T, high, low T)", "dst = max(x − level, 0)", 4, func(b *builder) function {
		above, zero := aboveLevel(b), b.Zero()
		return func(v vec) vec { return b.Max(above(v), zero) } // a tie gives +0 everywhere
	}),
	mapping("keepMagnitudeExcess(dst, x []T, high, low T)", "dst = sign(x)·max(|x| − level, 0)", 4, func(b *builder) function {
		above, zero, signs := aboveLevel(b), b.Zero(), newSigns(b)
		return func(v vec) vec {
			excess := above(signs.abs(v))
			return b.ZeroIfAtMost(excess, zero, signs.times(signs.of(v), excess))
		}
	}),
}

func aboveLevel(b *builder) function {
	high, low := b.Param("high"), b.Param("low")
	return func(v vec) vec { return b.Sub(b.Sub(v, high()), low()) }
}

func measureExcess(b *builder, size function) {
	const unroll = 4
	x, above, one, zero := b.Int("x"), aboveLevel(b), b.Constant("one", 1), b.Zero()
	totals, counts := b.Zeros(unroll), b.Zeros(unroll/2)
	b.Sweep(b.First("n"), unroll, func(at place) {
		excess := at.Keep(above(size(at.Operand(x))))
		b.Update(totals[at.Copy], simd.Add, b.Max(excess, zero))
		b.Update(counts[at.Copy/2], simd.Add, b.ZeroIfAtMost(excess, zero, one()))
	})
	b.Return("total", b.Reduce(simd.Add, totals...))
	b.Return("count", b.Reduce(simd.Add, counts...))
}
