package kernels

import "github.com/proxstep/proxstep/internal/asmgen/simd"

// The slices that vec.Step begins with. Size and the parameters of Prox follow.
// A test in vec holds the struct to this layout.
const (
	nextField = iota * simd.SliceHeaderBytes
	mixedField
	gradientField
	historyField
	weightsField
	sizeField
)

// The forms of the step, as vec numbers them.
const (
	faintForm = iota
	softForm
	clampedForm
	logSumForm
	takenForm
)

var stepProxes = map[int]func(b *builder, params simd.Address) function{
	faintForm: soft, softForm: soft, clampedForm: clampedSoft, logSumForm: logSum,
}

var steps = []kernel{{
	Signature: "step(s *Step[T], recent [][]T, form, depth, start, n int) (squaredResidual, squaredNorm, uphill T)",
	Doc:       "the fused step",
	Body: func(b *builder) {
		residuals, norms, uphills := b.Zeros(b.ByRegisters(1, 2)), b.Zeros(b.ByRegisters(1, 2)), b.Zeros(b.ByRegisters(1, 2))
		// The usual form, and below the usual depth, come last: it needs no jump.
		b.Switch("form", []int{takenForm, clampedForm, logSumForm, faintForm, softForm}, func(form int) {
			fusedStep(b, form, func(at place, x, change, advance vec) {
				i := at.Copy % len(norms)
				addSquare(b, residuals[i], change)
				addSquare(b, norms[i], x)
				b.Deduct(uphills[i], change, advance)
			})
		})
		b.Return("squaredResidual", b.Reduce(simd.Add, residuals...))
		b.Return("squaredNorm", b.Reduce(simd.Add, norms...))
		b.Return("uphill", b.Reduce(simd.Add, uphills...))
	},
}}

// fusedStep stores, measures and mixes the new iterate while it is in a
// register. There is a loop for each depth, so that the history's pointers and
// weights can stay in registers too.
func fusedStep(b *builder, form int, measure func(at place, x, change, advance vec)) {
	s := b.Int("s")
	field := func(offset int) simd.Address { return simd.Address{Base: s, Offset: offset} }
	next, mixed, flush := b.LoadInt(field(nextField)), b.LoadInt(field(mixedField)), flusher(b, form)
	iterate := func(at place) vec { return at.Load(next) }
	if prepareProx := stepProxes[form]; prepareProx != nil {
		gradient, size, prox := b.LoadInt(field(gradientField)), b.Scalar(field(sizeField)), prepareProx(b, field(sizeField+b.Size()))
		iterate = func(at place) vec { return prox(b.MinusProduct(at.Load(mixed), size(), at.Operand(gradient))) }
	}

	unroll := 2
	if form == logSumForm {
		unroll = b.ByRegisters(1, 2)
	}
	b.Switch("depth", []int{2, 0, 1, 4, 5, 6, 3}, func(depth int) {
		history, weights := slicePointers(b, "recent", max(1, depth-1)), make([]simd.Scalar, max(0, depth-1))
		if depth > 1 {
			weight := scalars(b, simd.Address{Base: b.LoadInt(field(weightsField))})
			for j := range weights {
				weights[j] = weight()
			}
		}
		b.Sweep(b.Slice("start", "n"), unroll, func(at place) {
			x := at.Keep(flush(iterate(at)))
			change, advance := b.Sub(x, at.Operand(mixed)), b.Sub(x, at.Operand(history[len(history)-1]))
			measure(at, x, change, advance)
			mix := mixAround(b, at, x, advance, weights, history)
			at.Store(next, x)
			if depth > 0 {
				at.Store(mixed, mix)
			}
		})
	})
}

// flusher removes subnormal numbers, unless the form gives none.
func flusher(b *builder, form int) function {
	if form == softForm {
		return func(v vec) vec { return v }
	}
	exponentBits := b.ExponentBits()
	return func(v vec) vec { return b.Flush(v, exponentBits()) }
}

// mixAround repeats mixDifferences operation for operation. The last difference
// is at hand already.
func mixAround(b *builder, at place, x, lastDifference vec, weights []simd.Scalar, history []pointer) vec {
	var correction vec
	for j, weight := range weights {
		difference := lastDifference
		if j < len(weights)-1 {
			difference = b.Sub(x, at.Operand(history[j]))
		}
		if j == 0 {
			correction = b.Mul(weight(), difference)
		} else {
			b.Accumulate(correction, weight(), difference)
		}
	}
	if correction == nil {
		return x
	}
	return b.Sub(x, correction)
}
