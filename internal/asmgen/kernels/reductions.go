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
	summing("norm1(x []T) (total T)", "Σ |x|", 8, func(b *builder) func(place, vec) {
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
		maximum(b, 0, func(_ place, _, magnitude, _ vec) vec { return magnitude })
	}},
	{Signature: "peak(x []T) (top T)", Doc: "max x", Elementwise: true, Combine: "max", Body: func(b *builder) {
		maximum(b, math.Inf(-1), func(at place, v, _, top vec) vec {
			if at.Partial() { // the zeros past the end must not win
				return b.Select(at.Keep(b.Constant("one", 1)()), b.Zero(), top, v)
			}
			return v
		})
	}},
}

func rooted(k kernel) kernel {
	k.Root, k.Combine = true, "hypot"
	return k
}

func addSquare(b *builder, total, v vec) { b.Accumulate(total, v, v) }

// maximum returns the largest candidate. On x86 Max forgets a NaN, so a sum of
// magnitudes, which only a NaN can turn into NaN, runs beside it.
func maximum(b *builder, least float64, candidate func(at place, v, magnitude, top vec) vec) {
	const unroll = 4
	x, signs, witnesses, tops := b.Int("x"), newSigns(b), b.Zeros(unroll), b.Zeros(unroll)
	if least != 0 {
		start := b.Constant("least", least)
		for i := range tops {
			tops[i] = b.Copy(start())
		}
	}
	b.Sweep(b.First("n"), unroll, func(at place) {
		v := at.Load(x)
		magnitude := signs.abs(v)
		b.Update(witnesses[at.Copy], simd.Add, magnitude)
		b.Update(tops[at.Copy], simd.Max, candidate(at, v, magnitude, tops[at.Copy]))
	})
	witness := b.Reduce(simd.Add, witnesses...)
	b.Return("top", b.Select(witness, witness, b.Reduce(simd.Max, tops...), witness))
}
