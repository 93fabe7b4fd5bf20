package suite

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// A gonumRun is BDF3 on some map, with the residual that a solver needs. It and the
// maps below reuse their memory wherever gonum lets them.
type gonumRun struct {
	history     [3][]float64 // oldest first
	mixed, next []float64
	apply       func(dst, mixed []float64)
}

func newGonumRun(start []float64, apply func(dst, mixed []float64)) run[float64] {
	vector := func() []float64 { return make([]float64, len(start)) }
	return run[float64]{&gonumRun{[3][]float64{vector(), vector(), vector()}, vector(), vector(), apply}, start}
}

func (r *gonumRun) Reset(start []float64) {
	for _, x := range r.history {
		copy(x, start)
	}
}

func (r *gonumRun) Step() float64 {
	floats.ScaleTo(r.mixed, 18.0/11, r.history[2])
	floats.AddScaled(r.mixed, -9.0/11, r.history[1])
	floats.AddScaled(r.mixed, 2.0/11, r.history[0])
	r.apply(r.next, r.mixed)
	floats.Sub(r.mixed, r.next)
	r.history, r.next = [3][]float64{r.history[1], r.history[2], r.next}, r.history[0]
	return floats.Norm(r.mixed, 2)
}

func (r *gonumRun) X() []float64 { return r.history[2] }

// A projector returns the projection onto a column space of full rank, given the
// square Q of its QR factorisation.
type projector func(q *mat.Dense, rank int) func(dst, x *mat.VecDense)

// byMatrix multiplies by the n × n matrix of the projection.
func byMatrix(q *mat.Dense, rank int) func(dst, x *mat.VecDense) {
	n, _ := q.Dims()
	basis := q.Slice(0, n, 0, rank)
	var projection mat.Dense
	projection.Mul(basis, basis.T())
	return func(dst, x *mat.VecDense) { dst.MulVec(&projection, x) }
}

// byComplement removes the part along the normals, as ops.Subspace does.
func byComplement(q *mat.Dense, rank int) func(dst, x *mat.VecDense) {
	n, _ := q.Dims()
	normals, coordinates := mat.DenseCopyOf(q.Slice(0, n, rank, n).T()), mat.NewVecDense(n-rank, nil)
	transposed := normals.T()
	return func(dst, x *mat.VecDense) {
		coordinates.MulVec(normals, x)
		dst.MulVec(transposed, coordinates)
		floats.SubTo(dst.RawVector().Data, x.RawVector().Data, dst.RawVector().Data)
	}
}

func gonumProjections(first, second *mat.Dense, newProjection projector) func(dst, mixed []float64) {
	n, rank := first.Dims()
	var projections []func(dst, x *mat.VecDense)
	for _, span := range []*mat.Dense{first, second} {
		var qr mat.QR
		var q mat.Dense
		qr.Factorize(span)
		qr.QTo(&q)
		projections = append(projections, newProjection(&q, rank))
	}
	x, between := mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	return func(dst, mixed []float64) {
		copy(x.RawVector().Data, mixed)
		projections[0](between, x)
		projections[1](x, between)
		copy(dst, x.RawVector().Data)
	}
}

// gonumFactorization works on Uᵀ and Vᵀ, whose long rows suit gonum's kernels best.
// Its x holds them in that form, so it never transposes.
func gonumFactorization(r *mat.Dense, rank int, step float64) func(dst, mixed []float64) {
	rows, cols := r.Dims()
	rT := mat.DenseCopyOf(r.T())
	uT, vT := mat.NewDense(rank, rows, nil), mat.NewDense(rank, cols, nil)
	uRHS, vRHS := mat.NewDense(rank, rows, nil), mat.NewDense(rank, cols, nil)
	gram := mat.NewSymDense(rank, nil)
	halfStep := func(own, other, data, rhs *mat.Dense) {
		rhs.Mul(other, data)
		floats.AddScaled(rhs.RawMatrix().Data, 1/step, own.RawMatrix().Data)
		gram.SymOuterK(1, other)
		for i := range rank {
			gram.SetSym(i, i, gram.At(i, i)+1/step)
		}
		// mat.Cholesky would also estimate the condition number, and allocate.
		factor, _ := lapack64.Potrf(gram.RawSymmetric())
		own.Copy(rhs)
		lapack64.Potrs(factor, own.RawMatrix())
	}
	return func(dst, mixed []float64) {
		copy(vT.RawMatrix().Data, mixed[copy(uT.RawMatrix().Data, mixed):])
		halfStep(uT, vT, rT, uRHS)
		halfStep(vT, uT, r, vRHS)
		copy(dst[copy(dst, uT.RawMatrix().Data):], vT.RawMatrix().Data)
	}
}

// gonumTextbookFactorization is the formula as it is printed, with mat alone.
func gonumTextbookFactorization(r *mat.Dense, rank int, step float64) func(dst, mixed []float64) {
	rows, cols := r.Dims()
	u, v := mat.NewDense(rows, rank, nil), mat.NewDense(cols, rank, nil)
	uRHS, vRHS := mat.NewDense(rows, rank, nil), mat.NewDense(cols, rank, nil)
	gram, inverse := mat.NewSymDense(rank, nil), mat.NewSymDense(rank, nil)
	var cholesky mat.Cholesky
	halfStep := func(own, other *mat.Dense, data mat.Matrix, rhs *mat.Dense) {
		rhs.Mul(data, other)
		floats.AddScaled(rhs.RawMatrix().Data, 1/step, own.RawMatrix().Data)
		gram.SymOuterK(1, other.T())
		for i := range rank {
			gram.SetSym(i, i, gram.At(i, i)+1/step)
		}
		if !cholesky.Factorize(gram) || cholesky.InverseTo(inverse) != nil {
			panic("suite: the Gram matrix is singular")
		}
		own.Mul(rhs, inverse)
	}
	return func(dst, mixed []float64) {
		copy(v.RawMatrix().Data, mixed[copy(u.RawMatrix().Data, mixed):])
		halfStep(u, v, r, uRHS)
		halfStep(v, u, r.T(), vRHS)
		copy(dst[copy(dst, u.RawMatrix().Data):], v.RawMatrix().Data)
	}
}
