package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

// A mix takes any number of slices. It keeps several vectors of the result in
// registers, and visits each slice in turn.
var mixes = []kernel{
	{Signature: "mix(dst, weights []T, xs [][]T, count, start, n int)", Doc: "dst = Σ weights[j]·xs[j]", Body: func(b *builder) {
		dst := b.Int("dst")
		b.SweepGroups(b.Slice("start", "n"), 8, func(group []place) {
			totals := weightedSums(b, group, func(at place, x pointer) vec { return at.Operand(x) })
			for i, at := range group {
				at.Store(dst, totals[i])
			}
		})
	}},
	{Signature: "mixDifferences(dst, last, weights []T, xs [][]T, count, start, n int)", Doc: "dst = last + Σ weights[j]·(xs[j] − last)", Body: func(b *builder) {
		dst, last := b.Int("dst"), b.Int("last")
		b.SweepGroups(b.Slice("start", "n"), b.ByRegisters(4, 8), func(group []place) {
			lasts := make([]vec, len(group))
			for i, at := range group {
				lasts[i] = at.Load(last)
			}
			// The differences are reversed so that x can come straight from memory.
			corrections := weightedSums(b, group, func(at place, x pointer) vec { return b.Sub(lasts[at.Copy], at.Operand(x)) })
			for i, at := range group {
				at.Store(dst, b.Sub(lasts[i], corrections[i]))
			}
		})
	}},
}

// weightedSums returns Σ weights[j]·term(xs[j]) for each place of the group.
func weightedSums(b *builder, group []place, term func(at place, x pointer) vec) []vec {
	totals, weights, xs := b.Zeros(len(group)), b.Int("weights"), b.Int("xs")
	b.Repeat(b.Int("count"), 1, func() {
		weight, x := b.Broadcast(simd.Address{Base: weights}), b.LoadInt(simd.Address{Base: xs})
		for i, at := range group {
			b.Accumulate(totals[i], weight, term(at, x))
		}
		b.Advance(weights, b.Size())
		b.Advance(xs, simd.SliceHeaderBytes)
	})
	return totals
}
