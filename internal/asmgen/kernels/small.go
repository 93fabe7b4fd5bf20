package kernels

import (
	"math"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

// Small lists the kernels of package small. None reads back what it has just stored, as on
// short operands the wait for that is most of the cost.
var Small = inFloat64([]kernel{
	{Signature: "setDots(dst, a []float64, stride, rows, cols int, x []float64, magnitudes int)", Doc: "dst = A·x, or |A|·|x|", Body: func(b *builder) {
		b.Switch("magnitudes", []int{0, 1}, func(magnitudes int) { setDots(b, magnitudes == 1) })
	}},
	{Signature: "combine(dst, a []float64, stride, rows, cols int, x []float64, add int)", Doc: "dst = Aᵀ·x, or dst += Aᵀ·x", Body: func(b *builder) {
		b.Switch("add", []int{0, 1}, func(add int) {
			combineInRegisters(b, add == 1, func() func() pointer {
				next, stride := b.Int("a"), b.Bytes("stride")
				return func() pointer {
					row := b.CopyInt(next)
					b.SetSum(next, next, stride)
					return row
				}
			})
		})
	}},
	{Signature: "combineListed(dst, a []float64, stride int, list []int, rows, cols int, x []float64)", Doc: "dst += Aᵀ·x, for the listed rows", Body: func(b *builder) {
		combineInRegisters(b, true, func() func() pointer {
			first, stride, list := b.Int("a"), b.Bytes("stride"), b.Int("list")
			return func() pointer {
				const indexBytes = 8
				row := b.Plus(first, b.Times(b.LoadInt(simd.Address{Base: list}), stride))
				b.Advance(list, indexBytes)
				return row
			}
		})
	}},
	{Signature: "scaleRows(dst, sums, a []float64, stride, rows, cols int, factors []float64)", Doc: "dst = diag(factors)·A, and sums = the sum of each column of dst·A", Body: scaleRows},
	{Signature: "violations(dst, x, lower, upper, weights []float64) (top float64)", Doc: "dst = weights·max(x − upper, lower − x)", Elementwise: true, Combine: "max", Body: func(b *builder) {
		dst, x, lower, upper, weights := b.Int("dst"), b.Int("x"), b.Int("lower"), b.Int("upper"), b.Int("weights")
		greatest(b, func(at place) vec {
			v := at.Load(x)
			miss := b.Mul(b.Max(b.Sub(v, at.Operand(upper)), b.Sub(at.Load(lower), v)), at.Operand(weights))
			at.Store(dst, miss)
			return miss
		})
	}},
	{Signature: "markNonzero(marks []uint64, x []float64)", Doc: "a bit for each of 64 entries, set unless it is 0", Body: func(b *builder) {
		const wordBits = 64
		x, signs, least := b.Int("x"), newSigns(b), b.Constant("leastPositive", math.SmallestNonzeroFloat64)
		word := b.MarkUnlessBelow(b.IntConstant(0), wordBits, func(at place) (values, bounds vec) { return signs.abs(at.Operand(x)), least() })
		b.StoreInt(simd.Address{Base: b.Int("marks")}, word)
	}},
	{Signature: "largest(x, weights []float64) (top float64)", Doc: "max |x·weights|", Elementwise: true, Combine: "max", Body: func(b *builder) {
		x, weights, signs := b.Int("x"), b.Int("weights"), newSigns(b)
		greatest(b, func(at place) vec { return signs.abs(b.Mul(at.Load(x), at.Operand(weights))) })
	}},
})

// greatest returns the largest term, or 0 if that is more.
func greatest(b *builder, term func(at place) vec) {
	tops := b.Zeros(2)
	b.Sweep(b.First("n"), len(tops), func(at place) { b.Update(tops[at.Copy], simd.Max, term(at)) })
	b.Return("top", b.Reduce(simd.Max, tops...))
}

func setDots(b *builder, magnitudes bool) {
	dst, x, first, stride, left := b.Int("dst"), b.Int("x"), b.Int("a"), b.Bytes("stride"), b.Int("rows")
	read := func(v vec) vec { return v }
	if magnitudes {
		read = newSigns(b).abs
	}
	for _, height := range []int{blockRows, 1} {
		b.Repeat(left, height, func() {
			rows, totals := b.Progression(first, stride, height), b.Zeros(height)
			b.Sweep(b.First("cols"), 1, func(at place) {
				factor := read(at.Load(x))
				for j, row := range rows {
					b.Accumulate(totals[j], factor, read(at.Operand(row)))
				}
			})
			b.SumEach(totals, func(j int, sums vec, lanes simd.Lanes) { b.Store(b.Element(dst, j), sums, lanes) })
			b.SetSum(first, rows[height-1], stride)
			b.Skip(dst, height)
		})
	}
}

func scaleRows(b *builder) {
	b.SweepGroups(b.First("cols"), 4, func(group []place) {
		totals, dst, row, factors := b.Zeros(len(group)), b.Int("dst"), b.Int("a"), b.Int("factors")
		dstStride, stride := b.Bytes("cols"), b.Bytes("stride")
		b.Repeat(b.Int("rows"), 1, func() {
			factor := b.Broadcast(b.Element(factors, 0))
			for i, at := range group {
				v := at.Load(row)
				scaled := b.Mul(factor, v)
				at.Store(dst, scaled)
				b.Accumulate(totals[i], scaled, v)
			}
			b.SetSum(dst, dst, dstStride)
			b.SetSum(row, row, stride)
			b.Skip(factors, 1)
		})
		for i, at := range group {
			at.Store(b.Int("sums"), totals[i])
		}
	})
}

// combineInRegisters sums all the rows for a few vectors of dst at a time. Each call of
// walk starts again at the first row, and gives a function that steps through them.
func combineInRegisters(b *builder, add bool, walk func() func() pointer) {
	dst := b.Int("dst")
	b.SweepGroups(b.First("cols"), 8, func(group []place) {
		totals, weights, next := b.Zeros(len(group)), b.Int("x"), walk()
		b.Repeat(b.Int("rows"), 1, func() {
			weight, row := b.Broadcast(b.Element(weights, 0)), next()
			for i, at := range group {
				b.Accumulate(totals[i], weight, at.Operand(row))
			}
			b.Skip(weights, 1)
		})
		for i, at := range group {
			if add {
				b.Update(totals[i], simd.Add, at.Operand(dst))
			}
			at.Store(dst, totals[i])
		}
	})
}
