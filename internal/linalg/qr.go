package linalg

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// QR is a rank-revealing factorisation of a list of vectors: Householder
// reflections, taking next whichever vector is furthest from the span of those
// before it. It yields an orthonormal basis of the whole space whose first Rank
// members span the vectors.
//
// It is for constructors: all but Solve allocate. It works in float64 whatever T is.
type QR[T vec.Float] struct {
	dim       int
	vectors   []qrVector // in pivot order
	rank      int
	tolerance float64
	scratch   []float64
}

// qrVector is one input, scaled to unit length so that its units have no say in
// the rank.
type qrVector struct {
	index       int     // its place in the input
	peak, norm  float64 // it was divided by both, as their product may overflow
	coordinates []float64
	// The k-th pivot keeps the unit normal of its reflection in coordinates[k:],
	// and the one coordinate which that displaces here.
	diagonal float64
}

// NewRowQR factorises the rows of a, which must be finite.
func NewRowQR[T vec.Float](a vec.Matrix[T]) *QR[T] {
	return newQR(a.Data, a.Rows, a.Cols, a.Stride, 1)
}

// NewColumnQR factorises the columns of a, which must be finite.
func NewColumnQR[T vec.Float](a vec.Matrix[T]) *QR[T] {
	return newQR(a.Data, a.Cols, a.Rows, 1, a.Stride)
}

func newQR[T vec.Float](data []T, count, dim, vectorStride, entryStride int) *QR[T] {
	size := float64(max(count, dim))
	qr := &QR[T]{
		dim:     dim,
		vectors: make([]qrVector, count),
		scratch: make([]float64, dim),
		// The rounding of the data in T, and that of the reflections.
		tolerance: 4*math.Sqrt(size)*float64(floats.Epsilon[T]()) + size*floats.Epsilon[float64](),
	}
	block := make([]float64, count*dim)
	for i := range qr.vectors {
		coordinates := block[i*dim:][:dim]
		for j := range coordinates {
			coordinates[j] = float64(data[i*vectorStride+j*entryStride])
		}
		peak := divide(coordinates, vec.NormInf(coordinates))
		norm := divide(coordinates, vec.Norm2(coordinates))
		qr.vectors[i] = qrVector{index: i, peak: peak, norm: norm, coordinates: coordinates}
	}
	for qr.rank < min(count, dim) && qr.pivot() {
		qr.rank++
	}
	return qr
}

// divide divides x by a divisor, or by 1 if that is 0, and returns the one used.
func divide(x []float64, divisor float64) float64 {
	if divisor == 0 {
		return 1
	}
	for i := range x {
		x[i] /= divisor
	}
	return divisor
}

// pivot adds a direction to the basis, and reports false if none is left.
func (qr *QR[T]) pivot() bool {
	k := qr.rank
	rest := qr.vectors[k:]
	// Measuring afresh costs half as much as the reflection, and unlike
	// downdating it cannot cancel.
	furthest, distance := 0, 0.0
	for i, v := range rest {
		if d := vec.Norm2(v.coordinates[k:]); d > distance {
			furthest, distance = i, d
		}
	}
	if distance <= qr.tolerance {
		return false
	}
	rest[0], rest[furthest] = rest[furthest], rest[0]

	normal := rest[0].coordinates[k:]
	rest[0].diagonal = -math.Copysign(distance, normal[0])
	normal[0] -= rest[0].diagonal
	divide(normal, vec.Norm2(normal))
	for _, v := range rest[1:] {
		reflectIn(v.coordinates[k:], normal)
	}
	return true
}

// reflectIn mirrors x in the hyperplane with the given unit normal.
func reflectIn(x, normal []float64) {
	vec.Axpy(x, -2*vec.Dot(normal, x), normal, x)
}

// Rank returns the dimension of the span, leaving out directions that are no
// larger than rounding errors in T.
func (qr *QR[T]) Rank() int { return qr.rank }

// Span returns an orthonormal basis of the span, one member a row.
func (qr *QR[T]) Span() vec.Matrix[T] { return qr.basis(0, qr.rank) }

// Complement returns an orthonormal basis of all that is orthogonal to the span.
func (qr *QR[T]) Complement() vec.Matrix[T] { return qr.basis(qr.rank, qr.dim) }

func (qr *QR[T]) basis(from, to int) vec.Matrix[T] {
	basis := NewAlignedMatrix[T](to-from, qr.dim)
	member := qr.scratch
	for i := from; i < to; i++ {
		floats.Clear(member)
		member[i] = 1
		qr.expand(basis.Row(i-from), member, min(i+1, qr.rank))
	}
	return basis
}

// expand stores in dst the vector that has the given coordinates in the basis,
// and spoils them. Only the first few reflections need act on it.
func (qr *QR[T]) expand(dst []T, coordinates []float64, reflections int) {
	for k := reflections - 1; k >= 0; k-- {
		reflectIn(coordinates[k:], qr.vectors[k].coordinates[k:])
	}
	for i, c := range coordinates {
		dst[i] = T(c)
	}
}

// Solve sets x to the shortest vector whose inner product with vector i is b[i], for
// every i. It reports false if dependent vectors ask for different things.
func (qr *QR[T]) Solve(x, b []T) (consistent bool) {
	coordinates := qr.scratch
	floats.Clear(coordinates)
	for k, v := range qr.vectors {
		known := min(k, qr.rank)
		missing := float64(b[v.index])/v.peak/v.norm - vec.Dot(v.coordinates[:known], coordinates[:known])
		if k < qr.rank {
			coordinates[k] = missing / v.diagonal
		} else if math.Abs(missing) > roomForRounding*qr.tolerance*vec.Norm2(coordinates) {
			return false
		}
	}
	qr.expand(x, coordinates, qr.rank)
	return true
}

// roomForRounding allows for a b that was computed from a point much longer than
// the shortest solution, and carries that point's rounding errors.
const roomForRounding = 16
