package regress

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// foreign is a multiple of any [ops.Operator], which is called in its own type.
type foreign[T vec.Float] struct {
	operator ops.Operator[T]
	multiple float64
	buffer   []T
}

func (f *foreign[T]) prox(dst, z []float64, step float64) {
	convert(f.buffer, z)
	convert(z, f.buffer)
	f.operator.Prox(f.buffer, f.buffer, T(min(step*f.multiple, float64(floats.Largest[T]()))))
	convert(dst, f.buffer)
}

func (f *foreign[T]) value(z []float64) float64 {
	convert(f.buffer, z)
	value := float64(f.operator.Value(f.buffer))
	if !floats.Finite(value) {
		return value // a constraint stands even in a multiple of 0
	}
	return f.multiple * value
}

// least allows for an unknown operator to be negative, as a linear term is.
func (f *foreign[T]) least() float64 {
	switch f.operator.(type) {
	case *ops.L2Ball[T], *ops.L1Ball[T], *ops.Simplex[T], *ops.LInf[T]:
		return 0
	default:
		return math.Inf(-1)
	}
}

// fenchelGap knows the conjugates of the operators that have a simple one.
func (f *foreign[T]) fenchelGap(z, pull []float64) (scale, gap float64) {
	var support float64 // the largest pullᵀz over the set
	switch op := f.operator.(type) {
	case *ops.L2Ball[T]:
		support = float64(op.Radius) * vec.Norm2(pull)
	case *ops.L1Ball[T]:
		support = float64(op.Radius) * vec.NormInf(pull)
	case *ops.Simplex[T]:
		support = float64(op.Sum) * slices.Max(pull)
	case *ops.LInf[T]:
		if lambda := f.multiple * float64(op.Lambda); lambda > 0 {
			scale = min(1, lambda/vec.Norm1(pull))
			return scale, lambda*vec.NormInf(z) - scale*vec.Dot(pull, z)
		}
		return 1, math.Inf(1)
	default:
		return 1, math.Inf(1)
	}
	return 1, support - vec.Dot(pull, z)
}

func (f *foreign[T]) focus(columns []int, z, _ []float64) (chosen []int, part operator, partial bool) {
	return appendRange(columns, 0, len(z)), f, false
}

// checkStep refuses a penalty whose steps T cannot hold, since its prox would then
// be that of another multiple. Backtracking can divide the first step by about the
// number of columns. A constraint ignores the step.
func (f *foreign[T]) checkStep(first float64, p *problem) error {
	step := first * f.multiple
	if f.multiple == 0 || step/float64(p.cols) >= float64(floats.SmallestNormal[T]()) && step <= float64(floats.Largest[T]()) {
		return nil
	}
	if costs, err := f.isPenalty(p); !costs && err == nil {
		return nil
	}
	return fmt.Errorf("regress: the penalty needs a step of %g, which its type cannot hold: rescale A", step)
}

var errMixedUnits = errors.New("regress: with Standardize a penalty acts on scaled coefficients and a constraint on x, " +
	"but this operator is both: standardise A yourself")

// isPenalty tells a penalty, which Standardize rescales, from a constraint, which
// it does not. A set's only values are 0 and +Inf, so it tries the operator on
// points of many sizes and of either sign. One that is both passes as a penalty
// if scaling does not change what it allows, as for non-negativity.
func (f *foreign[T]) isPenalty(p *problem) (bool, error) {
	var costs, dependsOnUnits bool
	point := f.buffer
	for _, size := range [...]T{1e-6, 1, 1e6, 1e12} {
		for _, signs := range [...][2]T{{1, 1}, {-1, -1}, {1, -1}} {
			for j := range point {
				point[j] = size * signs[j%2] * (1 + T(j%7)/8)
			}
			value := f.operator.Value(point)
			if !floats.Finite(value) {
				f.operator.Prox(point, point, floats.SmallestNormal[T]())
				value = f.operator.Value(point)
				dependsOnUnits = dependsOnUnits || floats.Finite(value) && !f.allowsScaled(point, p)
			}
			costs = costs || value != 0 && floats.Finite(value)
		}
	}
	if costs && dependsOnUnits {
		return false, errMixedUnits
	}
	return costs, nil
}

// allowsScaled reports whether a point stays feasible when it is multiplied by
// the scales of the columns, and when it is divided by them. It spoils the point.
func (f *foreign[T]) allowsScaled(point []T, p *problem) bool {
	for j := range point {
		point[j] *= T(p.scale(j))
	}
	if !floats.Finite(f.operator.Value(point)) {
		return false
	}
	for j := range point {
		scale := T(p.scale(j))
		point[j] = point[j] / scale / scale
	}
	return floats.Finite(f.operator.Value(point))
}
