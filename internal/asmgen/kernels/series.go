package kernels

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/asmgen/simd"
)

func exponentBias(t simd.Type) float64 { return simd.ByType[float64](t, 127, 1023) }

// An expSeries computes exp(−a). It writes −a as k·ln 2 + r with |r| ≤ ½ ln 2,
// and sums Taylor's series for exp r.
type expSeries struct {
	b                                 *builder
	rounder, leading, trailing, log2E simd.Scalar
	taylor                            function
}

// expRounder is the number whose sum with k has k plus the exponent bias in its lowest bits.
func expRounder(t simd.Type) float64 { return math.Ldexp(1.5, t.FractionBits()) + exponentBias(t) }

func newExpSeries(b *builder) expSeries {
	// So short a leading part makes k times it exact.
	const ln2Leading = 0x1.62e4p-1
	return expSeries{
		b, b.Constant("rounder", expRounder(b.Type())),
		b.Constant("ln2Leading", ln2Leading), b.Constant("ln2Trailing", math.Ln2-ln2Leading), b.Constant("log2E", math.Log2E),
		polynomial(b, "exp", simd.ByType(b.Type(), 8, 14), func(i int) float64 { return math.Pow(-1, float64(i)) / math.Gamma(float64(i+1)) }),
	}
}

// split returns k plus the rounder, and k.
func (e expSeries) split(a vec) (rounded, k vec) {
	rounded = e.b.MinusProduct(e.rounder(), a, e.log2E())
	return rounded, e.b.Sub(rounded, e.rounder())
}

// remainder returns exp r.
func (e expSeries) remainder(a, k vec) vec {
	return e.taylor(e.b.PlusProduct(e.b.PlusProduct(a, k, e.leading()), k, e.trailing()))
}

// expOfMinus returns exp(−a) for a ≥ 0, or 0 where that is nearly subnormal.
func expOfMinus(b *builder) function {
	limit := b.Constant("expLimit", simd.ByType[float64](b.Type(), 87, 708))
	series := newExpSeries(b)
	return func(a vec) vec {
		limited := b.Min(limit(), a)
		rounded, k := series.split(limited)
		power := b.ZeroIfAtMost(limit(), limited, b.ShiftIntoExponent(rounded))
		return b.Mul(series.remainder(limited, k), power)
	}
}

// A logSeries computes log(1+v) for v in [0, 1], as 2·atanh(v/(v+2)), or above
// √2 − 1 as ln 2 + 2·atanh((v−1)/(v+3)). Either way the argument is below 0.172.
type logSeries struct {
	b                        *builder
	one, two, ln2, threshold simd.Scalar
	atanh                    function
}

func newLogSeries(b *builder, one simd.Scalar) logSeries {
	return logSeries{
		b, one, b.Constant("two", 2), b.Constant("ln2", math.Ln2), b.Constant("logSplit", math.Sqrt2-1),
		polynomial(b, "atanh", simd.ByType(b.Type(), 5, 10), func(i int) float64 { return 2 / float64(2*i+1) }),
	}
}

// split returns the argument of atanh as a fraction, and the multiple of ln 2.
func (l logSeries) split(v vec) (numerator, denominator, halvings vec) {
	b := l.b
	halvings = b.ZeroIfAtMost(v, l.threshold(), l.one())
	return b.Sub(v, halvings), b.Add(b.Add(v, l.two()), halvings), halvings
}

// sum returns 2·atanh(numerator/denominator) + halvings·ln 2.
func (l logSeries) sum(numerator, denominator, halvings vec) vec {
	b := l.b
	s := b.Div(numerator, denominator)
	return b.PlusProduct(b.Mul(s, l.atanh(b.Mul(s, s))), halvings, l.ln2())
}

func (l logSeries) onePlusFraction(v vec) vec { return l.sum(l.split(v)) }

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
