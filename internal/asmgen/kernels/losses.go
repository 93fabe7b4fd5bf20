package kernels

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

var losses = []kernel{
	{Signature: "logistic(dst, z, labels []T) (total T)", Doc: "Σ log(1 + exp(−labels·z)), and dst = its derivatives", Elementwise: true, Body: func(b *builder) {
		dst, z, labels := b.Int("dst"), b.Int("z"), b.Int("labels")
		signs, one, zero := newSigns(b), b.Constant("one", 1), b.Zero()
		decayOf, logOnePlus := expOfMinus(b), log1p(b, one)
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

// expOfMinus returns exp(−a) for a ≥ 0, or 0 where that is nearly subnormal. It
// writes −a as k·ln 2 + r with |r| ≤ ½ ln 2, and sums Taylor's series for exp r.
func expOfMinus(b *builder) function {
	t := b.Type()
	// Adding rounder leaves k plus the exponent bias in the lowest bits.
	rounder := b.Constant("rounder", math.Ldexp(1.5, t.FractionBits())+simd.ByType[float64](t, 127, 1023))
	// So short a leading part makes k times it exact.
	const ln2Leading = 0x1.62e4p-1
	leading, trailing := b.Constant("ln2Leading", ln2Leading), b.Constant("ln2Trailing", math.Ln2-ln2Leading)
	log2E, limit := b.Constant("log2E", math.Log2E), b.Constant("expLimit", simd.ByType[float64](t, 87, 708))
	series := polynomial(b, "exp", simd.ByType(t, 8, 14), func(i int) float64 { return math.Pow(-1, float64(i)) / math.Gamma(float64(i+1)) })
	return func(a vec) vec {
		limited := b.Min(limit(), a)
		rounded := b.MinusProduct(rounder(), limited, log2E())
		k := b.Sub(rounded, rounder())
		power := b.ZeroIfAtMost(limit(), limited, b.ShiftIntoExponent(rounded))
		minusR := b.PlusProduct(b.PlusProduct(limited, k, leading()), k, trailing())
		return b.Mul(series(minusR), power)
	}
}

// log1p returns log(1+v) for v in [0, 1], as 2·atanh(v/(v+2)), or above √2 − 1
// as ln 2 + 2·atanh((v−1)/(v+3)). Either way the argument is below 0.172.
func log1p(b *builder, one simd.Scalar) function {
	two, ln2, split := b.Constant("two", 2), b.Constant("ln2", math.Ln2), b.Constant("logSplit", math.Sqrt2-1)
	series := polynomial(b, "atanh", simd.ByType(b.Type(), 5, 10), func(i int) float64 { return 2 / float64(2*i+1) })
	return func(v vec) vec {
		halvings := b.ZeroIfAtMost(v, split(), one())
		s := b.Div(b.Sub(v, halvings), b.Add(b.Add(v, two()), halvings))
		return b.PlusProduct(b.Mul(s, series(b.Mul(s, s))), halvings, ln2())
	}
}

// polynomial returns Σ coefficient(i)·vⁱ for i < terms, by Horner's rule.
func polynomial(b *builder, name string, terms int, coefficient func(i int) float64) function {
	coefficients := make([]simd.Scalar, terms)
	for i := range coefficients {
		coefficients[i] = b.Constant(fmt.Sprint(name, i), coefficient(i))
	}
	return func(v vec) vec {
		total := coefficients[terms-1]()
		for i := terms - 2; i >= 0; i-- {
			total = b.PlusProduct(coefficients[i](), total, v)
		}
		return total
	}
}
