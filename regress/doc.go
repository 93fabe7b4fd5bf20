// Package regress solves penalised and constrained least squares,
//
//	minimise ½‖Ax − b‖² + penalty(x),
//
// and certifies the answer. A [Model] prepares A once, dense or sparse. A
// [Solver] then solves for any number of responses and penalties without
// allocating. The penalty is any [ops.Operator]. Those that act on each
// coefficient alone, such as the lasso's, are by far the fastest.
//
// The arithmetic is in float64 whatever the type of the data, and a [Result]
// describes x as it is after rounding to that type.
package regress

// Inside the package the problem is normalised: rows are weighted, columns are
// centred if there is an intercept, and the columns and b have unit norm. The
// coefficients of that problem are called u, and Aᵀ(b − Au) is their correlation.
