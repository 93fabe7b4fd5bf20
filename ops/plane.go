package ops

import (
	"cmp"
	"errors"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A plane is the normal of a [Hyperplane] or a [HalfSpace], as a unit vector and
// a length. The length is kept as peak·norm, since it may be out of range.
type plane[T vec.Float] struct {
	unit       []T
	peak, norm float64
}

func newPlane[T vec.Float](normal []T) (plane[T], error) {
	if err := checkVector("normal", normal, len(normal)); err != nil {
		return plane[T]{}, err
	}
	p := plane[T]{unit: make([]T, len(normal)), peak: float64(vec.NormInf(normal))}
	if p.peak == 0 {
		return plane[T]{}, errors.New("ops: normal must have an entry other than 0")
	}
	scaled := make([]float64, len(normal))
	for i, v := range normal {
		scaled[i] = float64(v) / p.peak
	}
	p.norm = vec.Norm2(scaled)
	for i, v := range scaled {
		p.unit[i] = T(v / p.norm)
	}
	return p, nil
}

// level returns the signed distance from 0 to the plane with the given offset.
func (p *plane[T]) level(offset T) T { return T(float64(offset) / p.norm / p.peak) }

// excess returns the signed distance to x from the plane at the given level.
func (p *plane[T]) excess(x []T, level T) T { return vec.Dot(p.unit, x) - level }

// project moves x onto the plane at the given level. If below is true, it leaves
// a point that is below the plane where it is.
func (p *plane[T]) project(dst, x []T, level T, below bool) {
	excess := p.excess(x, level)
	switch {
	case overflowed(excess, x) && floats.Finite(level):
		vec.Scale(dst, headroom, x)
		p.project(dst, dst, level*headroom, below)
		vec.Scale(dst, 1/headroom, dst)
		return
	case below && excess <= 0:
		requirePair(dst, x)
		floats.Copy(dst, x)
		return
	}
	// One move leaves an error in proportion to x, which may dwarf the result.
	for range maxRefinements {
		vec.Axpy(dst, -excess, p.unit, x)
		x, excess = dst, p.excess(dst, level)
		if !(floats.Abs(excess) > tolerance(len(x), vec.Norm2(x))/2) {
			return
		}
	}
}

func (p *plane[T]) validate(offsetName string, offset T, dim int) error {
	return cmp.Or(
		checkLength("normal", len(p.unit), dim),
		checkParameter(offsetName, offset, floats.Finite(p.level(offset)), "small enough to divide by the length of the normal"),
	)
}
