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

// The sums that a step may want beside the residual, as vec numbers them. The
// second comes only with the first.
const (
	wantNorm = 1 << iota
	wantUphill
)

var stepProxes = map[int]func(b *builder, params simd.Address) function{
	faintForm: soft, softForm: positiveSoft, clampedForm: clampedSoft, logSumForm: logSum,
}

var steps = []kernel{{
	Signature: "step(s *Step[T], recent [][]T, form, depth, wanted, start, n int) (squaredResidual, squaredNorm, uphill T)",
	Doc:       "the fused step",
	Body: func(b *builder) {
		copies := b.ByRegisters(1, 2)
		sums := stepSums{b.Zeros(copies), b.Zeros(copies), b.Zeros(copies)}
		// The usual form, and below the usual depth, come last: it needs no jump.
		b.Switch("form", []int{takenForm, clampedForm, logSumForm, faintForm, softForm}, func(form int) { fusedStep(b, form, sums) })
		totals := b.SumApart([]vec{b.Merge(simd.Add, sums.residuals), b.Merge(simd.Add, sums.norms), b.Merge(simd.Add, sums.uphills)})
		for i, name := range []string{"squaredResidual", "squaredNorm", "uphill"} {
			b.Return(name, totals[i])
		}
	},
}}

type stepSums struct{ residuals, norms, uphills []vec }

// fusedStep stores, measures and mixes the new iterate while it is in a
// register. There is a loop for each depth, so that the history's pointers and
// weights can stay in registers too.
func fusedStep(b *builder, form int, sums stepSums) {
	s, wanted := b.Int("s"), b.Int("wanted")
	field := func(offset int) simd.Address { return simd.Address{Base: s, Offset: offset} }
	next, mixed, flush := b.LoadInt(field(nextField)), b.LoadInt(field(mixedField)), flusher(b, form)
	iterate := func(at place, _ vec) vec { return at.Load(next) }
	if prepareProx := stepProxes[form]; prepareProx != nil {
		gradient, size, prox := b.LoadInt(field(gradientField)), b.Scalar(field(sizeField)), prepareProx(b, field(sizeField+b.Size()))
		iterate = func(at place, from vec) vec { return prox(b.MinusProduct(from, size(), at.Operand(gradient))) }
	}

	unroll := 2
	switch form {
	case softForm:
		unroll = b.ByRegisters(2, 4)
	case logSumForm:
		unroll = b.ByRegisters(1, 4)
	}
	b.Switch("depth", []int{2, 0, 1, 4, 5, 6, 3}, func(depth int) {
		history := slicePointers(b, "recent", max(1, depth-1))
		mix := mixer(b, field(weightsField), history[:max(0, depth-1)])
		b.SweepGroups(b.Slice("start", "n"), unroll, func(group []place) {
			xs, changes, advances := make([]vec, len(group)), make([]vec, len(group)), make([]vec, len(group))
			b.Interleave(len(group), func(i int) {
				at := group[i]
				from := at.Load(mixed)
				x := at.Keep(flush(iterate(at, from)))
				if form == logSumForm {
					from = at.Operand(mixed) // that prox leaves no register to keep it in
				}
				xs[i], changes[i], advances[i] = x, b.Sub(x, from), b.Sub(x, at.Operand(history[len(history)-1]))
				addSquare(b, sums.residuals[i%len(sums.residuals)], changes[i])
				following := mix(at, x, advances[i])
				if at.Store(next, x); depth > 0 {
					at.Store(mixed, following)
				}
			})
			// The vector units are the bound, and a branch takes nothing from them.
			b.IfAny(wanted, wantNorm, func() {
				for i, x := range xs {
					addSquare(b, sums.norms[i%len(sums.norms)], x)
				}
				b.IfAny(wanted, wantUphill, func() {
					for i := range group {
						b.Deduct(sums.uphills[i%len(sums.uphills)], changes[i], advances[i])
					}
				})
			})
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

// mixer returns a function that rounds as mixDifferences does. The last difference
// is at hand already.
func mixer(b *builder, weightsAt simd.Address, history []pointer) func(at place, x, lastDifference vec) vec {
	if len(history) == 0 {
		return func(_ place, x, _ vec) vec { return x }
	}
	weight, weights := scalars(b, simd.Address{Base: b.LoadInt(weightsAt)}), make([]simd.Scalar, len(history))
	for j := range weights {
		weights[j] = weight()
	}
	return func(at place, x, lastDifference vec) vec {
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
		return b.Sub(x, correction)
	}
}
