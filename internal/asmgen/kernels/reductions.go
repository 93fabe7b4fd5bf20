package kernels

import (
	"math"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

// A core makes two loads a cycle, and an addition takes about four cycles. So a
// sum over two slices needs four accumulators, and one over a single slice eight.
var reductions = []kernel{
	summing("dot(x, y []T) (total T)", "Σ x·y", 4, func(b *builder) func(place, vec) {
		x, y := b.Int("x"), b.Int("y")
		return func(at place, total vec) { b.Accumulate(total, at.Load(x), at.Operand(y)) }
	}),
	summing("sum(x []T) (total T)", "Σ x", 8, func(b *builder) func(place, vec) {
		x := b.Int("x")
		return func(at place, total vec) { b.Update(total, simd.Add, at.Operand(x)) }
	}),
	summing("norm1(x []T) (total T)", "Σ |x|", 4, func(b *builder) func(place, vec) {
		x, signs := b.Int("x"), newSigns(b)
		return func(at place, total vec) { b.Update(total, simd.Add, signs.abs(at.Operand(x))) }
	}),
	rooted(summing("norm2(x []T) (total T)", "√Σ x²", 8, func(b *builder) func(place, vec) {
		x := b.Int("x")
		return func(at place, total vec) { addSquare(b, total, at.Load(x)) }
	})),
	summing("scaledSquares(factor T, x []T) (total T)", "Σ (factor·x)², for a finite factor", 4, func(b *builder) func(place, vec) {
		factor, x := b.Param("factor"), b.Int("x")
		return func(at place, total vec) { addSquare(b, total, b.Mul(factor(), at.Operand(x))) }
	}),
	rooted(summing("distance(x, y []T) (total T)", "√Σ (x−y)²", 4, func(b *builder) func(place, vec) {
		x, y := b.Int("x"), b.Int("y")
		return func(at place, total vec) { addSquare(b, total, b.Sub(at.Load(x), at.Operand(y))) }
	})),
	summing("scaledSquaredGaps(factor T, x, y []T) (total T)", "Σ (factor·(x−y))², for a finite factor", 4, func(b *builder) func(place, vec) {
		factor, x, y := b.Param("factor"), b.Int("x"), b.Int("y")
		return func(at place, total vec) { addSquare(b, total, b.Mul(factor(), b.Sub(at.Load(x), at.Operand(y)))) }
	}),
	{Signature: "normInf(x []T) (top T)", Doc: "max |x|", Elementwise: true, Combine: "max", Body: func(b *builder) {
		maximum(b, true)
	}},
	{Signature: "peak(x []T) (top T)", Doc: "max x", Elementwise: true, Combine: "max", Body: func(b *builder) {
		maximum(b, false)
	}},
}

func rooted(k kernel) kernel {
	k.Root, k.Combine = true, "hypot"
	return k
}

func addSquare(b *builder, total, v vec) { b.Accumulate(total, v, v) }

// maximum returns the largest entry, or the largest magnitude. On x86 Max forgets
// a NaN, so a witness runs beside it: the sum of the magnitudes, which only a NaN
// can turn into NaN.
func maximum(b *builder, ofMagnitudes bool) {
	const unroll = 4
	x, signs, witnesses, tops := b.Int("x"), newSigns(b), b.Zeros(unroll), make([]vec, unroll)
	least := b.Zero
	if !ofMagnitudes {
		least = b.Constant("minusInfinity", math.Inf(-1))
	}
	for i := range tops {
		tops[i] = b.Copy(least())
	}
	b.Sweep(b.First("n"), unroll, func(at place) {
		v, top := at.Load(x), tops[at.Copy]
		magnitude := signs.abs(v)
		b.Update(witnesses[at.Copy], simd.Add, magnitude)
		if ofMagnitudes {
			b.Update(top, simd.Max, magnitude)
		} else {
			b.Update(top, simd.Max, at.Fill(v, top)) // the zeros past the end must not win
		}
	})
	b.Return("top", unlessNaN(b, b.Reduce(simd.Add, witnesses...), b.Reduce(simd.Max, tops...)))
}

// unlessNaN returns v, or NaN where witness is. Only a NaN is not at most itself.
func unlessNaN(b *builder, witness, v vec) vec { return b.Select(witness, witness, v, witness) }
