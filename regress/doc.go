// Package regress fits penalised and constrained regressions,
//
//	minimise loss(Ax + intercept + offset, b) + penalty(x),
//
// and certifies the answer. The loss is the squared error, [Logistic], [Poisson]
// or [Huber], and the penalty is any [ops.Operator]. A [Model] prepares A once,
// dense or sparse, in whatever units it has. A [Solver] then solves for any number
// of responses and penalties without allocating. [CrossValidate] chooses the
// penalty's weight, and returns a [Fit] to predict with or to save.
//
// The arithmetic is in float64 whatever the type of the data, and a [Result]
// describes x as it is after rounding to that type.
package regress
