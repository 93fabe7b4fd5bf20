// Package qp solves convex quadratic programs:
//
//	minimise   ½xᵀPx + Linearᵀx
//	subject to RowLower ≤ A·x ≤ RowUpper
//	           Lower ≤ x ≤ Upper
//
// P and A are dense, with up to about a thousand variables and rows. P may be singular, or
// 0 for a linear program. The rows may repeat or depend on each other, and the data need
// no scaling.
//
// Make a [Solver] once for P and A. Then call [Solver.Solve] for each [Problem], which holds
// the vectors. A solve allocates nothing, starts from the [Solution] that it is given, and
// keeps to a time limit. Its error is nil only if the optimality conditions hold.
//
// The solver works in float64 for either type. It chooses between two proximal methods: an
// active-set method when few constraints come into play, and an interior-point method when
// many do. docs/qp.md in the repository is the guide.
package qp
