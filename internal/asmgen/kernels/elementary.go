package kernels

import (
	"math"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

var elementary = []kernel{
	mapping("squareRoot(dst, x []T)", "dst = √x", 4, func(b *builder) function { return b.Sqrt }),
	chain("exponential(dst, x []T)", "dst = exp(x)", exponential),
	chain("logarithm(dst, x []T)", "dst = log(x)", logarithm),
	chain("logOnePlus(dst, x []T)", "dst = log(1 + x)", logOnePlus),
}

// chain is mapping for a function that is one long chain of instructions. As
// many run side by side as registers allow.
func chain(signature, doc string, prepare func(b *builder) function) kernel {
	return kernel{Signature: signature, Doc: doc, Elementwise: true, Body: func(b *builder) {
		apply(b, b.ByRegisters(2, 4), prepare(b))
	}}
}

func exponential(b *builder) function {
	t, signs, series := b.Type(), newSigns(b), newExpSeries(b)
	// At one limit the result overflows. At the other, 2ᵏ has the exponent field of 0.
	overflow, underflow := b.Constant("expOverflow", simd.ByType[float64](t, -89, -710)), b.Constant("expUnderflow", simd.ByType[float64](t, 88, 709))
	largestPower := b.Constant("expLargestPower", expRounder(t)+exponentBias(t))
	return func(x vec) vec {
		a := b.Min(underflow(), b.Max(overflow(), signs.negate(x)))
		rounded, k := series.split(a)
		// The largest results need a 2ᵏ that is itself too large, so they are doubled instead.
		held := b.Min(largestPower(), rounded)
		doubling, power := b.Sub(rounded, held), b.ShiftIntoExponent(held)
		remainder := series.remainder(a, k)
		return b.Mul(b.PlusProduct(remainder, remainder, doubling), power)
	}
}

func logarithm(b *builder) function {
	t, parts := b.Type(), newLogParts(b)
	// Subnormal numbers are made normal first.
	shift := t.FractionBits()
	smallestNormal, factor := b.Constant("smallestNormal", math.Exp2(1-exponentBias(t))), b.Constant("logFactor", math.Ldexp(1, shift))
	shiftedOrigin := b.Constant("logShiftedOrigin", exponentOrigin(t)+float64(shift))
	return func(x vec) vec {
		normal := b.Select(x, smallestNormal(), b.Mul(x, factor()), x)
		exponent := parts.exponent(normal, b.Select(x, smallestNormal(), shiftedOrigin(), parts.origin()))
		numerator, denominator, halvings := parts.split(parts.fraction(normal))
		return parts.orSpecial(x, parts.sum(numerator, denominator, b.Add(exponent, halvings)))
	}
}

// logOnePlus takes the logarithm of u = 1 + x, and adds what rounding took from
// u to the numerator of the series, where it needs no division of its own.
func logOnePlus(b *builder) function {
	parts, signs, half := newLogParts(b), newSigns(b), b.Constant("half", 0.5)
	negligible := b.Constant("logNegligible", math.Ldexp(1, -b.Type().FractionBits()-2))
	return func(x vec) vec {
		u := b.Add(x, parts.one())
		numerator, denominator, halvings := parts.split(parts.fraction(u))
		// The complement of the exponent field of 2ᵉ is that of 2¹⁻ᵉ.
		inversePower := b.Mul(b.Do(simd.AndNot, u, parts.exponentBits()), half())
		b.Accumulate(numerator, b.Sub(x, b.Sub(u, parts.one())), inversePower)
		sum := parts.sum(numerator, denominator, b.Add(parts.exponent(u, parts.origin()), halvings))
		// The series halves x, which would round a subnormal number.
		return parts.orSpecial(u, b.Select(signs.abs(x), negligible(), x, sum))
	}
}

// logParts extends a logSeries to any normal number 2ᵉ·(1 + v).
type logParts struct {
	logSeries
	zero                                                   vec
	exponentBits, integers, origin, largest, minusInf, nan simd.Scalar
}

// exponentOrigin is the number whose lowest bits are the exponent field of 1.
func exponentOrigin(t simd.Type) float64 { return math.Ldexp(1, t.FractionBits()) + exponentBias(t) }

func newLogParts(b *builder) logParts {
	t := b.Type()
	return logParts{
		newLogSeries(b, b.Constant("one", 1)), b.Zero(),
		b.ExponentBits(), b.Constant("integers", math.Ldexp(1, t.FractionBits())), b.Constant("exponentOrigin", exponentOrigin(t)),
		b.Constant("largest", simd.ByType(t, math.MaxFloat32, math.MaxFloat64)), b.Constant("minusInf", math.Inf(-1)), b.NaN(),
	}
}

// fraction returns v.
func (p logParts) fraction(x vec) vec {
	b := p.b
	return b.Sub(b.Do(simd.Xor, b.Do(simd.AndNot, p.exponentBits(), x), p.one()), p.one())
}

// exponent returns e, counted from the given origin.
func (p logParts) exponent(x, origin vec) vec {
	b := p.b
	return b.Sub(b.Do(simd.Xor, b.ShiftOutOfExponent(x), p.integers()), origin)
}

// orSpecial returns result where x is positive and finite, and log x elsewhere.
func (p logParts) orSpecial(x, result vec) vec {
	b := p.b
	result = b.Select(x, p.largest(), result, x)
	return b.Select(x, p.zero, b.Select(p.zero, x, p.minusInf(), p.nan()), result)
}
