package vec

import "github.com/proxstep/proxstep/internal/floats"

// A Shrinkage is an elementwise proximal operator in a closed form that
// [FusedStep] can apply on the fly. The zero value is the identity. Goroutines
// may share one.
type Shrinkage[T Float] struct {
	params shrinkParams[T] // first, where the assembly of the step expects it
	form   uint8           // an int would put padding before params
}

const (
	faintForm = iota // softForm, with a threshold so small that a result can be subnormal
	softForm
	clampedForm
	logSumForm
	takenForm // of a step whose x⁺ is given
)

// shrinkParams is indexed by the constants below, in Go and in assembly.
type shrinkParams[T Float] [6]T

const ( // faintForm, softForm and clampedForm
	atThreshold = iota
	atScale
	atLower
	atUpper
)

// SoftShrinkage returns the operator clamp(scale·soft(x, threshold), lower,
// upper), where soft is [SoftThreshold] and clamp is [Clamp]. It covers no
// penalty, ℓ1, the elastic net, a box and non-negativity.
func SoftShrinkage[T Float](threshold, scale, lower, upper T) Shrinkage[T] {
	if !(lower <= upper) {
		return undefinedShrinkage[T]()
	}
	if scale == 1 && lower < -floats.Largest[T]() && upper > floats.Largest[T]() {
		return softShrinkage(threshold)
	}
	return Shrinkage[T]{form: clampedForm, params: shrinkParams[T]{atThreshold: threshold, atScale: scale, atLower: lower, atUpper: upper}}
}

func softShrinkage[T Float](threshold T) Shrinkage[T] {
	s := Shrinkage[T]{form: faintForm, params: shrinkParams[T]{atThreshold: threshold}}
	// From here up all numbers are multiples of the smallest normal one. So are
	// their differences, which spares the step its flush.
	if threshold >= floats.SmallestNormal[T]()/floats.Epsilon[T]() {
		s.form = softForm
	}
	return s
}

// undefinedShrinkage maps everything to NaN.
func undefinedShrinkage[T Float]() Shrinkage[T] { return softShrinkage(floats.NaN[T]()) }

// Shrink applies s to each entry of x.
func Shrink[T Float](dst, x []T, s *Shrinkage[T]) {
	switch s.form {
	case faintForm, softForm:
		soft(dst, x, s.params[atThreshold])
	case clampedForm:
		if s.params.oneSided() {
			oneSidedSoft(dst, x, s.params[atThreshold])
		} else {
			clampedSoft(dst, x, &s.params)
		}
	case logSumForm:
		logSum(dst, x, &s.params)
	}
}

// oneSided recognises the non-negative lasso, which takes under half the
// operations of the general form.
func (p *shrinkParams[T]) oneSided() bool {
	return p[atScale] == 1 && p[atLower] == 0 && p[atUpper] > floats.Largest[T]() && p[atThreshold] >= 0 && floats.Finite(p[atThreshold])
}

func oneSidedSoftGo[T Float](dst, x []T, threshold T) {
	for i := range dst {
		dst[i] = max(x[i]-threshold, 0)
	}
}

func clampedSoftGo[T Float](dst, x []T, params *shrinkParams[T]) {
	for i := range dst {
		dst[i] = clampedSoftOne(x[i], params) + 0 // turns −0 into +0
	}
}

func clampedSoftOne[T Float](v T, params *shrinkParams[T]) T {
	return clampOne(params[atScale]*softOne(v, params[atThreshold]), params[atLower], params[atUpper])
}
