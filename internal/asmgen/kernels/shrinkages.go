package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

var shrinkages = []kernel{
	mapping("clamp(dst, x []T, lower, upper T)", "dst = x limited to [lower, upper]", 4, func(b *builder) function {
		lower, upper := b.Param("lower"), b.Param("upper")
		return func(v vec) vec { return b.Clamp(v, lower(), upper()) }
	}),
	storing("clampEach(dst, x, lower, upper []T)", "dst = x limited to [lower, upper], or NaN if that is empty", func(b *builder) func(place) vec {
		x, lowers, uppers, nan := b.Int("x"), b.Int("lower"), b.Int("upper"), b.NaN()
		return func(at place) vec {
			lower, upper := at.Load(lowers), at.Load(uppers)
			return b.Select(lower, upper, b.Clamp(at.Load(x), lower, upper), nan())
		}
	}),
	mapping("soft(dst, x []T, threshold T)", "dst = x moved towards 0 by threshold", 4, func(b *builder) function {
		return soft(b, b.Arg("threshold"))
	}),
	storing("softEach(dst, x []T, factor T, thresholds []T)", "dst = x moved towards 0 by factor·thresholds", func(b *builder) func(place) vec {
		x, factor, thresholds, signs := b.Int("x"), b.Param("factor"), b.Int("thresholds"), newSigns(b)
		return func(at place) vec {
			threshold := b.Mul(factor(), at.Operand(thresholds))
			return softThreshold(b, at.Load(x), threshold, signs.negate(threshold))
		}
	}),
	mapping("clampedSoft(dst, x []T, params *shrinkParams[T])", "dst = clamp(scale·soft(x))", 4, func(b *builder) function {
		shrink, zero := clampedSoft(b, pointee(b, "params")), b.Zero()
		return func(v vec) vec { return b.Add(shrink(v), zero) } // −0 becomes +0
	}),
	mapping("oneSidedSoft(dst, x []T, threshold T)", "dst = x − threshold, or 0 where x ≤ threshold", 4, func(b *builder) function {
		threshold := b.Param("threshold")
		return func(v vec) vec { return b.ZeroIfAtMost(v, threshold(), b.Sub(v, threshold())) }
	}),
	mapping("logSum(dst, x []T, params *shrinkParams[T])", "dst = the log-sum prox of x", 2, func(b *builder) function {
		return logSum(b, pointee(b, "params"))
	}),
	mapping("hardThreshold(dst, x []T, threshold T)", "dst = x, or 0 where |x| ≤ threshold", 4, func(b *builder) function {
		threshold, signs := b.Param("threshold"), newSigns(b)
		return func(v vec) vec { return b.ZeroIfAtMost(signs.abs(v), threshold(), v) }
	}),
	{Signature: "piecewise(dst, x []T, pieces []Piece[T], count int)", Doc: "dst = an odd, piecewise linear function of x", Elementwise: true, Body: func(b *builder) {
		b.Switch("count", []int{2, 3, 1}, func(count int) { apply(b, 2, piecewise(b, count)) })
	}},
}

// softThreshold is ordered so that a NaN threshold, too, gives NaN on x86.
func softThreshold(b *builder, v, threshold, negated vec) vec {
	return b.Sub(v, b.Max(b.Min(v, threshold), negated))
}

// These read vec's shrinkParams, and list its entries in its order.

func soft(b *builder, params simd.Address) function {
	threshold := b.Broadcast(params)
	negated := newSigns(b).negate(threshold)
	return func(v vec) vec { return softThreshold(b, v, threshold, negated) }
}

// positiveSoft is soft for a threshold that is not NaN.
func positiveSoft(b *builder, params simd.Address) function {
	if !b.LimitsMagnitudes() {
		return soft(b, params)
	}
	threshold := b.Broadcast(params)
	return func(v vec) vec { return b.Sub(v, b.Do(simd.Limit, v, threshold)) }
}

func clampedSoft(b *builder, params simd.Address) function {
	shrink := soft(b, params)
	params.Offset += b.Size()
	next := scalars(b, params)
	scale, lower, upper := next(), next(), next()
	return func(v vec) vec { return b.Min(upper(), b.Max(lower(), b.Mul(scale(), shrink(v)))) }
}

func logSum(b *builder, params simd.Address) function {
	signs, zero, next := newSigns(b), b.Zero(), scalars(b, params)
	threshold, inverse, halfInverse, theta, halfTheta, weight := next(), next(), next(), next(), next(), next()
	return func(v vec) vec {
		// Subtracting the product is the form that all instruction sets share,
		// so these two come out negated.
		a := signs.abs(v)
		middle := b.MinusProduct(halfTheta(), a, halfInverse())
		product := b.MinusProduct(weight(), a, theta())
		radicand := b.MinusProduct(b.Mul(middle, middle), product, inverse())
		far := b.Add(signs.abs(middle), b.Sqrt(b.Max(zero, radicand)))
		u := b.Div(b.Select(middle, zero, far, signs.abs(product)), b.Select(middle, zero, inverse(), far))
		return b.ZeroIfAtMost(a, threshold(), signs.times(signs.of(v), b.Min(u, a)))
	}
}

func piecewise(b *builder, count int) function {
	type piece struct{ from, slope, origin simd.Scalar }
	signs, next, pieces := newSigns(b), scalars(b, pointee(b, "pieces")), make([]piece, count)
	for i := range pieces {
		pieces[i] = piece{next(), next(), next()}
	}
	return func(v vec) vec {
		a := signs.abs(v)
		line := func(p piece) vec { return b.Mul(b.Sub(a, p.origin()), p.slope()) }
		u := line(pieces[0])
		for _, p := range pieces[1:] {
			u = b.Select(a, p.from(), u, line(p))
		}
		return b.ZeroIfAtMost(a, pieces[0].from(), signs.times(signs.of(v), u))
	}
}
