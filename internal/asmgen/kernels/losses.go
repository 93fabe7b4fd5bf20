package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

var losses = []kernel{
	{Signature: "logistic(dst, z, labels []T) (total T)", Doc: "Σ log(1 + exp(−labels·z)), and dst = its derivatives", Elementwise: true, Body: func(b *builder) {
		dst, z, labels := b.Int("dst"), b.Int("z"), b.Int("labels")
		signs, one, zero := newSigns(b), b.Constant("one", 1), b.Zero()
		decayOf, logOnePlus := expOfMinus(b), newLogSeries(b, one).onePlusFraction
		// Each term is one long chain, so as many run side by side as registers allow.
		addUp(b, b.ByRegisters(2, 4), func(at place, total vec) {
			decay := decayOf(signs.abs(b.Mul(at.Load(labels), at.Operand(z))))
			logarithm := logOnePlus(decay)
			// Multiplying again costs less than the registers to remember the margin.
			minusLabel := signs.negate(at.Operand(labels))
			deficit := b.Mul(minusLabel, at.Operand(z))
			miss := b.Div(b.Select(deficit, zero, decay, one()), b.Add(one(), decay))
			at.Store(dst, b.Mul(minusLabel, miss))
			b.Update(total, simd.Add, at.Keep(b.Add(b.Max(zero, deficit), logarithm)))
		})
	}},
}
