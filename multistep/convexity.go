package multistep

import (
	"slices"

	"github.com/proxstep/proxstep/internal/traits"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// anyPart reports whether is holds for some operator that op scales, shifts or sets
// beside others, or else for op itself.
func anyPart[T vec.Float](op ops.Operator[T], is func(ops.Operator[T]) bool) bool {
	switch op := op.(type) {
	case *ops.Scaled[T]:
		return anyPart(op.Op, is)
	case *ops.PerEntry[T]:
		return anyPart(op.Op, is)
	case *ops.Shifted[T]:
		return anyPart[T](traits.Inner[T](op), is)
	case *ops.Blocks[T]:
		return slices.ContainsFunc(op.Parts, func(part ops.Block[T]) bool { return anyPart(part.Op, is) })
	}
	return is(op)
}

// isNonconvexSet reports whether op is known to be a set onto which projections can
// come to rest short of a common point.
func isNonconvexSet[T vec.Float](op ops.Operator[T]) bool {
	return anyPart(op, func(part ops.Operator[T]) bool {
		_, sparse := part.(*ops.L0Ball[T])
		return sparse || isSphereOrFinite(part)
	})
}

func isSphereOrFinite[T vec.Float](op ops.Operator[T]) bool {
	switch op.(type) {
	case *ops.Sphere[T], *ops.FiniteSet[T]:
		return true
	}
	return false
}
