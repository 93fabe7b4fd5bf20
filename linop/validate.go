package linop

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linear"
	"github.com/proxstep/proxstep/vec"
)

// adjointTrials is how many pairs of vectors are tried. One pair could miss a fault in a
// single entry, by being small there.
const adjointTrials = 3

// Validate returns an error unless a is a linear operator whose Adjoint belongs to its
// Apply. It compares ⟨Ax, y⟩ with ⟨x, Aᵀy⟩ for a few fixed random vectors, and allocates.
// It also notices entries that are left unset, and a Norm that is far too small.
func Validate[T vec.Float](a Operator[T]) error {
	switch a.(type) {
	case nil:
		return errors.New("linop: the operator is nil")
	case interface{ valid() }, *linear.Identity[T], *linear.Dense[T], *linear.Sparse[T]:
		return nil
	}
	rows, cols := a.Dims()
	if err := cmp.Or(checkLength("the number of rows", rows, 0), checkLength("the number of columns", cols, 0)); err != nil {
		return err
	}
	norm := givenNorm(a)
	if !(norm >= 0 && floats.Finite(norm)) {
		return fmt.Errorf("linop: the Norm of %T is %v, and must be finite and at least 0", a, norm)
	}

	rng := rand.New(rand.NewPCG(1, 1))
	x, y, ax, ay := make([]T, cols), make([]T, rows), make([]T, rows), make([]T, cols)
	for range adjointTrials {
		if !probe(a.Apply, ax, x, rng) {
			return fmt.Errorf("linop: Apply of %T must set every entry of dst, whatever it held: %w", a, fault.ErrNotFinite)
		}
		if !probe(a.Adjoint, ay, y, rng) {
			return fmt.Errorf("linop: Adjoint of %T must set every entry of dst, whatever it held: %w", a, fault.ErrNotFinite)
		}
		// Each entry of a product errs by some roundings, and the random signs of the
		// other vector add those errors as a norm does.
		forth, back, length := dot(ax, y), dot(x, ay), float64(vec.Norm2(ax))
		share := float64(floats.Choose[T](128, 1<<16) * floats.Epsilon[T]())
		if math.Abs(forth-back) > share*(length+float64(vec.Norm2(ay))) {
			return fmt.Errorf("linop: Adjoint of %T is not the transpose of Apply, or one is not linear: ⟨Ax, y⟩ is %.9g but ⟨x, Aᵀy⟩ is %.9g; check signs and edges", a, forth, back)
		}
		if gain := length / float64(vec.Norm2(x)); norm > 0 && gain > (1+share)*float64(norm) {
			return fmt.Errorf("linop: the Norm of %T is %v, but Apply lengthens a vector %.6g times", a, norm, gain)
		}
	}
	return nil
}

// probe sets x to random numbers and dst to their product, and reports whether all of
// dst was set to finite numbers.
func probe[T vec.Float](product func(dst, x []T), dst, x []T, rng *rand.Rand) bool {
	for i := range x {
		x[i] = T(2*rng.Float64() - 1)
	}
	vec.Shift(dst, dst, floats.NaN[T]())
	product(dst, x)
	return vec.AllFinite(dst)
}

// dot is taken in float64, so that its own rounding hides no fault.
func dot[T vec.Float](x, y []T) (sum float64) {
	for i, v := range x {
		sum += float64(v) * float64(y[i])
	}
	return sum
}
