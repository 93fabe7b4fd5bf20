package kernels

// Splitting lists the kernels of package splitting.
var Splitting = []kernel{
	{Signature: "descend(dst, dstLeader, x, gradient, last []T, step T)", Doc: "dst = x − step·gradient, and dstLeader = x + (dst − last)", Elementwise: true, Body: func(b *builder) {
		dst, leader, x, gradient, last, step := b.Int("dst"), b.Int("dstLeader"), b.Int("x"), b.Int("gradient"), b.Int("last"), b.Param("step")
		b.Sweep(b.First("n"), 2, func(at place) {
			here := at.Load(x)
			next := b.MinusProduct(here, step(), at.Operand(gradient))
			at.Store(leader, b.Add(here, b.Sub(next, at.Operand(last))))
			at.Store(dst, next)
		})
	}},
	storing("ascendInBox(dst, p, slope []T, step, lower, upper T)", "dst = p + step·slope, limited to [lower, upper]", func(b *builder) func(place) vec {
		p, slope, step, lower, upper := b.Int("p"), b.Int("slope"), b.Param("step"), b.Param("lower"), b.Param("upper")
		return func(at place) vec {
			return b.Clamp(b.PlusProduct(at.Load(p), step(), at.Operand(slope)), lower(), upper())
		}
	}),
	{Signature: "ascendInDiscs(dstU, dstV, pU, pV, slopeU, slopeV []T, step, inverseRadius T)", Doc: "dst = p + step·slope, with each point (u, v) limited to a disc", Elementwise: true, Body: func(b *builder) {
		dstU, dstV, pU, pV, slopeU, slopeV := b.Int("dstU"), b.Int("dstV"), b.Int("pU"), b.Int("pV"), b.Int("slopeU"), b.Int("slopeV")
		step, inverseRadius, one := b.Param("step"), b.Param("inverseRadius"), b.Constant("one", 1)
		b.Sweep(b.First("n"), 2, func(at place) {
			u, v := b.PlusProduct(at.Load(pU), step(), at.Operand(slopeU)), b.PlusProduct(at.Load(pV), step(), at.Operand(slopeV))
			first, second := b.Mul(u, inverseRadius()), b.Mul(v, inverseRadius())
			factor := b.Div(one(), b.Sqrt(b.Max(one(), b.PlusProduct(b.Mul(first, first), second, second))))
			at.Store(dstU, b.Mul(u, factor))
			at.Store(dstV, b.Mul(v, factor))
		})
	}},
}
