package linalg

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// PrincipalAxes returns the eigenvectors of a finite, symmetric Q as rows, and the
// square roots of their eigenvalues. It reports false unless Q is positive
// semidefinite, up to its rounding in T. It is for constructors: it allocates.
//
// In raw units the eigenvalues can lie so far apart that [Eigen] would lose the small
// ones. So it writes Q = F·Fᵀ by way of the correlation matrix, which has no units, and
// takes the SVD of F. That loses half as many digits.
func PrincipalAxes[T vec.Float](q vec.Matrix[T]) (axes vec.Matrix[float64], roots []float64, ok bool) {
	n := q.Rows
	work, scales, ok := correlations(q)
	eigen := NewEigen(n)
	if !ok || !eigen.Factor(work, true) {
		return axes, nil, false
	}
	// The rounding of the data in T, and that of the factorisation.
	noise := float64(floats.Epsilon[T]())*vec.Norm2(eigen.Values) + float64(n)*floats.Epsilon[float64]()*vec.NormInf(eigen.Values)
	if n > 0 && eigen.Values[n-1] < -roomForRounding*noise {
		return axes, nil, false
	}

	rank, unit := eigen.Leading(noise).Rows, UnitFor(vec.NormInf(scales))
	floats.Clear(work.Data)
	for k, value := range eigen.Values[:rank] {
		for i, v := range eigen.Vectors.Row(k) {
			work.Row(i)[k] = scales[i] / unit * v * math.Sqrt(value)
		}
	}
	svd := NewSVD(n, n)
	ok = svd.Factor(work, true)
	vec.Scale(svd.Values, unit, svd.Values)
	floats.Clear(svd.Values[rank:])
	return svd.Vectors, svd.Values, ok
}

// correlations returns Q with its rows and columns divided by the roots of its
// diagonal, and those roots. It reports false if an entry rules out a semidefinite Q.
func correlations[T vec.Float](q vec.Matrix[T]) (c vec.Matrix[float64], scales []float64, ok bool) {
	c, scales = NewMatrix[float64](q.Rows, q.Rows), make([]float64, q.Rows)
	for i := range scales {
		scales[i] = math.Sqrt(float64(q.Row(i)[i]))
		for j, v := range q.Row(i)[:i+1] {
			if v == 0 {
				continue
			}
			correlation := float64(v) / scales[i] / scales[j]
			if !(math.Abs(correlation) < 2) { // the eigenvalues judge anything nearer to 1
				return c, nil, false
			}
			c.Row(i)[j], c.Row(j)[i] = correlation, correlation
		}
	}
	return c, scales, true
}
