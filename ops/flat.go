package ops

import (
	"sync"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// A flat is a subspace moved to pass through a point: what [Subspace] and
// [Affine] have in common. With the rows of Q orthonormal, it projects by
//
//	x − Qᵀ(Qx − Q·origin)    if they are its normals,
//	origin + QᵀQx            if they are its directions,
//
// whichever has fewer rows. Either is a least-squares gradient, which reads Q once.
type flat[T vec.Float] struct {
	basis   vec.Matrix[T]
	normals bool
	target  []T // Q·origin
	origin  []T // the point nearest to 0; nil if that is 0

	mutex   sync.Mutex
	scratch []T
}

func (f *flat[T]) init(basis vec.Matrix[T], normals bool) {
	if basis.Rows == 0 {
		// A row of zeros changes no number, and carries a NaN through.
		basis = linalg.NewMatrix[T](1, basis.Cols)
	}
	f.basis, f.normals = basis, normals
	f.target, f.scratch = make([]T, basis.Rows), make([]T, basis.Cols)
}

// moveTo copies the origin. Only its first call allocates.
func (f *flat[T]) moveTo(origin []T) {
	if f.origin == nil {
		f.origin = make([]T, len(origin))
	}
	floats.Copy(f.origin, origin)
	if f.normals {
		vec.MatVec(f.target, f.basis, origin)
	}
}

// project needs dst and x to lie apart.
func (f *flat[T]) project(dst, x []T) {
	vec.LeastSquaresGradient(dst, f.basis, x, f.target)
	switch {
	case f.normals:
		vec.Axpy(dst, -1, dst, x)
	case f.origin != nil:
		vec.Axpy(dst, 1, f.origin, dst)
	}
}

// maxShrinkage is how much shorter than x a projection may be and still be trusted.
const maxShrinkage = 4

func (f *flat[T]) prox(dst, x []T) {
	requirePair(dst, x)
	requireLen(x, f.basis.Cols)
	if len(x) == 0 {
		return
	}
	if !f.normals {
		f.projectAnywhere(dst, x)
		return
	}
	// Subtracting leaves errors in proportion to x. If little of x remains, they
	// put it visibly outside the set, and projecting again removes them.
	before := vec.Norm2(x)
	for range 2 {
		f.projectAnywhere(dst, x)
		after := vec.Norm2(dst)
		if !(after < before/maxShrinkage) {
			return
		}
		x, before = dst, after
	}
	// What remained was itself mostly error: x lies on the normal through the origin.
	if f.origin == nil {
		floats.Clear(dst)
	} else {
		floats.Copy(dst, f.origin)
	}
}

// projectAnywhere allows dst to be x.
func (f *flat[T]) projectAnywhere(dst, x []T) {
	if &dst[0] == &x[0] {
		f.mutex.Lock()
		defer f.mutex.Unlock()
		floats.Copy(f.scratch, x)
		x = f.scratch
	}
	f.project(dst, x)
}

func (f *flat[T]) value(x []T) T {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.project(f.scratch, x)
	return indicator(vec.Distance(x, f.scratch), maxShrinkage*tolerance(len(x), vec.Norm2(x)))
}
