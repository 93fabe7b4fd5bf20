package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

const stepTail = "history [][]T, weights []T, depth, start, n int) (residual2, norm2, uphill T)"

var steps = []kernel{
	{Signature: "stepTaken(next, mixed []T, " + stepTail, Doc: "the fused step, for a new iterate that is in next already", Body: func(b *builder) {
		fusedStep(b, func(at place, next pointer, _ vec) vec { return at.Load(next) })
	}},
	proxGradientStep("stepSoft", "the soft threshold", soft),
	proxGradientStep("stepClamped", "the scaled and clamped soft threshold", clampedSoft),
	proxGradientStep("stepLogSum", "the log-sum prox", logSum),
}

func proxGradientStep(name, doc string, prepareProx func(b *builder) function) kernel {
	return kernel{
		Signature: name + "(next, mixed, gradient []T, size T, params *shrinkParams[T], " + stepTail,
		Doc:       "the fused step, with " + doc,
		Body: func(b *builder) {
			gradient, size, prox := b.Int("gradient"), b.Param("size"), prepareProx(b)
			fusedStep(b, func(at place, _ pointer, start vec) vec {
				return prox(b.MinusProduct(start, size(), at.Operand(gradient)))
			})
		},
	}
}

// fusedStep stores, measures and mixes the new iterate while it is in a
// register. There is a loop for each depth, so that the history's pointers and
// weights can stay in registers too.
func fusedStep(b *builder, iterate func(at place, next pointer, start vec) vec) {
	unroll := b.ByRegisters(1, 2)
	next, mixed, exponentBits := b.Int("next"), b.Int("mixed"), b.ExponentBits()
	residuals, norms, uphills := b.Zeros(unroll), b.Zeros(unroll), b.Zeros(unroll)

	b.Switch("depth", []int{2, 3, 0, 1, 4, 5, 6}, func(depth int) {
		history := slicePointers(b, "history", max(1, depth-1))
		var weights []simd.Scalar
		if depth > 1 {
			for weight := scalars(b, b.Int("weights"), 0); len(weights) < depth-1; {
				weights = append(weights, weight())
			}
		}

		b.Sweep(b.Slice("start", "n"), unroll, func(at place) {
			start := at.Load(mixed)
			x := at.Keep(b.Flush(iterate(at, next, start), exponentBits()))
			back, advance := b.Sub(start, x), b.Sub(x, at.Operand(history[len(history)-1]))
			addSquare(b, residuals[at.Copy], back)
			addSquare(b, norms[at.Copy], x)
			b.Accumulate(uphills[at.Copy], back, advance)

			// This repeats mixDifferences operation for operation.
			mix := x
			var correction vec
			for j, weight := range weights {
				difference := advance
				if j < len(weights)-1 {
					difference = b.Sub(x, at.Operand(history[j]))
				}
				if j == 0 {
					correction = b.Mul(weight(), difference)
				} else {
					b.Accumulate(correction, weight(), difference)
				}
			}
			if depth > 1 {
				mix = b.Sub(x, correction)
			}
			at.Store(next, x)
			if depth > 0 {
				at.Store(mixed, mix)
			}
		})
	})
	b.Return("residual2", b.Reduce(simd.Add, residuals...))
	b.Return("norm2", b.Reduce(simd.Add, norms...))
	b.Return("uphill", b.Reduce(simd.Add, uphills...))
}
