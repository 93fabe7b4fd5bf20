package ops

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// Conjugate is the convex conjugate of a convex operator:
//
//	the supremum over u of ⟨x, u⟩ − op(u)
//
// That of a norm is the unit ball of the dual norm, and that of a set is its
// support function. Make one with [NewConjugate]. It serves one goroutine at a
// time.
type Conjugate[T vec.Float] struct {
	op             Operator[T]
	scaled, primal []T
}

// NewConjugate returns the conjugate of op for vectors of length dim, or less if
// op allows. It keeps op, whose fields may be changed between solves. It refuses
// the nonconvex operators of this package, and takes any other on trust. The
// conjugate of a Conjugate is the original operator, but one that lies deeper
// within op is refused, since its rounding would swamp the Value. So is a [LogBarrier].
func NewConjugate[T vec.Float](dim int, op Operator[T]) (*Conjugate[T], error) {
	if err := checkCapacity(dim); err != nil {
		return nil, err
	}
	return validated(&Conjugate[T]{op: op, scaled: make([]T, dim), primal: make([]T, dim)}, dim)
}

// Prox uses Moreau's identity: dst = x − step·prox(x/step), where the prox is
// that of op with a step of 1/step. A step so short that x/step would come near
// overflow is lengthened until it does not.
func (c *Conjugate[T]) Prox(dst, x []T, step T) {
	if inner, twice := c.op.(*Conjugate[T]); twice {
		inner.op.Prox(dst, x, step)
		return
	}
	requirePair(dst, x)
	size := vec.NormInf(x)
	inverse := min(floats.Abs(1/step), largestInverse(size))
	for pass := range maxRefinements {
		scaled, primal := c.primalProx(x, inverse)
		if pass > 0 && !vec.AllFinite(primal) {
			return // op cannot take so long a step, and dst is right up to rounding
		}
		vec.Axpy(dst, -1, primal, scaled)
		vec.Scale(dst, 1/inverse, dst)
		// The subtraction leaves errors in proportion to x. If little of x remains,
		// they can put it outside the domain, and a vanishing step brings it back.
		before := size
		if size = vec.NormInf(dst); !(0 < size && size < before/2) {
			return
		}
		x, inverse = dst, largestInverse(size)
	}
}

// Value finds the supremum with a few calls of op's Prox, or up to some hundreds
// just outside the domain. It returns the value at a point that is within the
// rounding tolerance of x, relative to ‖x‖₂, and +Inf if that finds none.
func (c *Conjugate[T]) Value(x []T) T {
	if inner, twice := c.op.(*Conjugate[T]); twice {
		return inner.op.Value(x)
	}
	norm := vec.Norm2(x)
	if floats.IsNaN(norm) {
		return norm
	}
	limit := largestInverse(vec.NormInf(x))
	allowed := tolerance(len(x), norm) + floats.Choose[T](0x1p-77, 0x1p-700) // lets x = 0 end within the limit
	// u = prox(t·x), with step t, attains the supremum for the point x − u/t.
	for t := T(1); ; {
		_, u := c.primalProx(x, t)
		length := vec.Norm2(u)
		if gap := length / t; gap > allowed && t < limit {
			t = min(limit, t*max(16, 2*gap/allowed))
			continue
		} else if !(gap <= allowed) {
			return outside(u)
		}
		value := vec.Dot(x, u) - c.op.Value(u)
		if floats.Abs(value) <= 2*allowed*length {
			return 0 // all that is left is rounding, and a set's value must be exact
		}
		return value
	}
}

// primalProx returns t·x and its prox under op with step t, both in scratch memory.
func (c *Conjugate[T]) primalProx(x []T, t T) (scaled, primal []T) {
	scaled, primal = c.scaled[:len(x)], c.primal[:len(x)]
	vec.Scale(scaled, t, x)
	c.op.Prox(primal, scaled, t)
	return scaled, primal
}

// largestInverse returns the reciprocal of the shortest usable step, for entries
// of up to the given size. It is a power of two, and at least 1.
func largestInverse[T vec.Float](size T) T {
	room := min(floats.Largest[T]()/256/size, floats.Choose[T](0x1p100, 0x1p900))
	_, exponent := math.Frexp(float64(room))
	return T(math.Ldexp(1, max(0, exponent-1)))
}

// Validate requires a valid op of a kind that NewConjugate accepts, and no larger
// a dim than that had.
func (c *Conjugate[T]) Validate(dim int) error {
	if c == nil {
		return nilError("Conjugate")
	}
	if err := cmp.Or(checkFits("Conjugate", dim, len(c.scaled)), checkMember("the op of Conjugate", c.op, dim)); err != nil {
		return err
	}
	if _, twice := c.op.(*Conjugate[T]); twice {
		return nil
	}
	return checkConjugable(c.op)
}

func checkConjugable[T vec.Float](op Operator[T]) error {
	switch op := op.(type) {
	case *FiniteSet[T], *L0[T], *L0Ball[T], *LogSum[T], *MCP[T], *SCAD[T], *Sphere[T]:
		return fmt.Errorf("ops: the op of Conjugate is %w", fault.ErrNotConvex)
	case *LogBarrier[T]:
		return errors.New("ops: the op of Conjugate is or holds a LogBarrier, whose conjugate is infinite where rounding can put it: " +
			"up to a constant it is the same barrier on −x")
	case *Conjugate[T]:
		return errors.New("ops: the op of Conjugate has a Conjugate among its members: apply the combinators to that one's op instead")
	case *Scaled[T]:
		return checkConjugable(op.Op)
	case *PerEntry[T]:
		return checkConjugable(op.Op)
	case *Shifted[T]:
		return checkConjugable(op.op)
	case *Distance[T]:
		return checkConjugable(op.set)
	case *Blocks[T]:
		// Package multistep looks for ErrNotConvex, which another refusal must not hide.
		var first error
		for _, part := range op.Parts {
			err := checkConjugable(part.Op)
			if errors.Is(err, fault.ErrNotConvex) {
				return err
			}
			first = cmp.Or(first, err)
		}
		return first
	}
	return nil
}
