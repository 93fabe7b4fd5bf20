package multistep

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// Factorization is [AlternatingMinimization] of ½‖U·Vᵀ − R‖² over U, then V:
//
//	U = (R·Ṽ + Ũ/α)·(ṼᵀṼ + I/α)⁻¹
//	V = (Rᵀ·U + Ṽ/α)·(UᵀU + I/α)⁻¹
//
// Its x holds U and then V, both row-major. Start from random numbers: columns
// that start out dependent stay so, and the fit then has a lower rank. If entries are
// missing, use [SparseFactorization].
//
// It serves one Solver at a time.
type Factorization[T vec.Float] struct {
	r         vec.Matrix[T]
	rank      int
	blocks    *AlternatingMinimization[T]
	automatic bool // whether each half-step chooses its own α

	zero              bool    // whether R is all zeros in this solve
	square, objective float64 // ½‖R‖², and what Objective last returned
	leastSquare       float64 // half the least square of a column of R
	movedU, movedV    T       // how far the latest Apply took each factor

	// The work is done on transposed factors, whose rows are long enough for the
	// vector kernels however small the rank is.
	uT, vT                vec.Matrix[T]
	rhs, trial            []T
	gram, factor, inverse vec.Matrix[T] // inverse is L⁻¹, for the factor L
}

// NewFactorization returns the map that approximates the m × n matrix r by U·Vᵀ,
// with U of shape m × rank and V of n × rank. It keeps r: overwrite the entries
// between solves to factorise another.
//
// A step α of 0 lets each half-step choose a long one that suits the scale of the
// other factor. Prefer that: a fixed α far below 1/‖R‖ moves the factors so little
// that an explicit tolerance is met at once. A half-step so long that its move is all
// rounding error is shortened.
func NewFactorization[T vec.Float](r vec.Matrix[T], rank int, step T) (*Factorization[T], error) {
	if err := r.Validate(); err != nil {
		return nil, fmt.Errorf("multistep: R: %w", err)
	}
	if err := checkFactorShape(r.Rows, r.Cols, rank); err != nil {
		return nil, err
	}
	f := &Factorization[T]{r: r, rank: rank, automatic: step == 0}
	var err error
	f.blocks, err = NewAlternatingMinimization(cmp.Or(step, 1),
		Block[T]{Dim: r.Rows * rank, Minimize: f.minimizeU},
		Block[T]{Dim: r.Cols * rank, Minimize: f.minimizeV})
	if err = cmp.Or(err, f.checkEntries()); err != nil {
		return nil, err
	}
	matrix := func(cols int) vec.Matrix[T] { return linalg.NewMatrix[T](rank, cols) }
	f.uT, f.vT, f.rhs = matrix(r.Rows), matrix(r.Cols), matrix(max(r.Rows, r.Cols)).Data
	f.trial = make([]T, f.Dim())
	f.gram, f.factor, f.inverse = matrix(rank), matrix(rank), matrix(rank)
	return f, nil
}

func checkFactorShape(rows, cols, rank int) error {
	if rows == 0 || cols == 0 {
		return fmt.Errorf("multistep: R is %d × %d, want at least one entry", rows, cols)
	}
	if rank < 1 || rows > maxDim || rank > maxDim/max(rank, rows+cols) {
		return fmt.Errorf("multistep: rank is %d, want at least 1 and small enough to store", rank)
	}
	return nil
}

func (f *Factorization[T]) checkEntries() error {
	if !linalg.AllFinite(f.r) {
		return fmt.Errorf("multistep: R: %w", ErrNotFinite)
	}
	return nil
}

// Dim implements [Map]. It is (m + n)·rank.
func (f *Factorization[T]) Dim() int { return f.blocks.Dim() }

// Factors returns U and V as views of x, which has length Dim.
func (f *Factorization[T]) Factors(x []T) (u, v vec.Matrix[T]) {
	return splitFactors(x, f.r.Rows, f.r.Cols, f.rank)
}

func splitFactors[T vec.Float](x []T, rows, cols, rank int) (u, v vec.Matrix[T]) {
	if len(x) != (rows+cols)*rank {
		panic("multistep: lengths differ")
	}
	return linalg.View(x, rows, rank), linalg.View(x[rows*rank:], cols, rank)
}

// Start implements [Starter]. It checks R, and refuses to start from all zeros
// unless R is zero too: that is a fixed point, but no solution.
func (f *Factorization[T]) Start(x []T) error {
	if err := f.checkEntries(); err != nil {
		return err
	}
	f.zero, f.square = true, 0
	squares, scratch := f.rhs[:f.r.Cols], f.trial[:f.r.Cols]
	floats.Clear(squares)
	for i := range f.r.Rows {
		norm := float64(vec.Norm2(f.r.Row(i)))
		f.zero, f.square = f.zero && norm == 0, f.square+norm*norm/2
		vec.Mul(scratch, f.r.Row(i), f.r.Row(i))
		vec.Axpy(squares, 0.5, scratch, squares)
	}
	f.leastSquare = float64(slices.Min(squares))
	if !f.zero && vec.NormInf(x) == 0 {
		return errors.New("multistep: a factorisation cannot move from a start of all zeros; use random numbers")
	}
	return nil
}

// Judge implements [Judge]. Each factor must meet the tolerance at its own size,
// since one may be far smaller than the other and matter just as much.
func (f *Factorization[T]) Judge(x []T, p Progress) (done bool, err error) {
	if !p.Met() || f.zero {
		return p.Met(), nil
	}
	u, v := f.Factors(x)
	return float64(f.movedU) <= p.thresholdAt(float64(vec.Norm2(u.Data))) &&
		float64(f.movedV) <= p.thresholdAt(float64(vec.Norm2(v.Data))), nil
}

// Apply implements [Map].
func (f *Factorization[T]) Apply(dst, mixed []T) { f.blocks.Apply(dst, mixed) }

func (f *Factorization[T]) minimizeU(dst, x []T, step T) {
	u, v := f.Factors(x)
	linalg.Transpose(f.uT, u)
	linalg.Transpose(f.vT, v) // minimizeV, which comes next, needs it too
	rhs := linalg.View(f.rhs, f.rank, u.Rows)
	vec.MatMulTrans(rhs, f.vT, f.r)
	vec.MatMulTrans(f.gram, f.vT, f.vT)
	f.movedU = f.halfStep(dst, u, f.uT, rhs, step)
}

func (f *Factorization[T]) minimizeV(dst, x []T, step T) {
	u, v := f.Factors(x)
	rhs := linalg.View(f.rhs, f.rank, v.Rows)
	vec.MatTransMul(rhs, u, f.r)
	vec.MatTransMul(f.gram, u, u)
	f.movedV = f.halfStep(dst, v, f.vT, rhs, step)
}

// halfStep sets dst to the factor that follows old, and returns their distance. It
// spoils rhs, and centre, which holds the transpose of old.
func (f *Factorization[T]) halfStep(dst []T, old, centre, rhs vec.Matrix[T], step T) (moved T) {
	damping := 1 / step
	if f.automatic {
		damping = f.chooseDamping(rhs, centre)
	}
	damping = f.factorizeGram(damping)
	f.solve(dst, rhs, centre, damping)
	moved = vec.Distance(dst, old.Data)

	// Moves that are only rounding error would never cease, and may wander off to
	// factors whose product cancels. A shorter step is as true to the formula.
	if steady := steadyDamping(f.meanCurvature()); damping < steady && moved <= f.roundingError(dst) {
		linalg.Transpose(centre, old)
		f.solve(dst, rhs, centre, f.factorizeGram(steady)-damping)
		moved = vec.Distance(dst, old.Data)
	}
	return moved
}

// solve adds damping·centre to rhs, sets dst = rhsᵀ·(L·Lᵀ)⁻¹, and spoils centre.
func (f *Factorization[T]) solve(dst []T, rhs, centre vec.Matrix[T], damping T) {
	vec.Axpy(rhs.Data, damping, centre.Data, rhs.Data)
	linalg.InvertFactor(f.inverse, f.factor)
	vec.MatMul(centre, f.inverse, rhs)
	vec.MatTransMul(linalg.View(dst, rhs.Cols, f.rank), centre, f.inverse)
}

// roundingError estimates that of the solution just found, by the condition number.
func (f *Factorization[T]) roundingError(solution []T) T {
	const roundings = 4
	inverse := vec.Norm2(f.inverse.Data)
	return roundings * floats.Epsilon[T]() * (f.meanCurvature() * inverse * inverse) * vec.Norm2(solution)
}

func (f *Factorization[T]) meanCurvature() T { return linalg.Trace(f.gram) / T(f.rank) }

// chooseDamping returns a 1/α that does not depend on the units of R, U or V.
func (f *Factorization[T]) chooseDamping(rhs, centre vec.Matrix[T]) T {
	curvature := f.meanCurvature()
	if curvature == 0 {
		return 1
	}
	// A factor that starts far too long must not be held to its start.
	if ratio := vec.Norm2(rhs.Data) / vec.Norm2(centre.Data); ratio < curvature {
		curvature = ratio
	}
	return steadyDamping(curvature)
}

// steadyDamping returns the least damping at which rounding moves spare columns by
// less than the default tolerance.
func steadyDamping[T vec.Float](curvature T) T {
	return max(floats.Choose[T](0.1, 1e-4)*curvature, floats.SmallestNormal[T]())
}

// factorizeGram factorises gram + damping·I, and returns the damping, raised if gram
// is singular and rounding would swallow it. The fixed points are the same for any
// damping. If gram has overflowed it returns NaN, which ends the solve.
func (f *Factorization[T]) factorizeGram(damping T) T {
	for ; floats.Finite(damping); damping = max(4*damping, steadyDamping(f.meanCurvature())) {
		floats.Copy(f.factor.Data, f.gram.Data)
		linalg.AddDiagonal(f.factor, damping)
		if linalg.Cholesky(f.factor) == f.rank {
			return damping
		}
	}
	return floats.NaN[T]()
}

// Objective implements [Descender]. It returns ½‖U·Vᵀ − R‖² for any x.
func (f *Factorization[T]) Objective(x []T) T {
	f.objective = f.misfit(x)
	return T(f.objective)
}

func (f *Factorization[T]) misfit(x []T) float64 {
	// The expansion in Gram matrices would be cheaper, but near an exact fit it
	// cancels to noise. So form the product, a band of rows at a time.
	u, v := f.Factors(x)
	linalg.Transpose(f.vT, v)
	height := len(f.rhs) / v.Rows
	var sum float64
	for top := 0; top < u.Rows; top += height {
		band := linalg.View(f.rhs, min(height, u.Rows-top), v.Rows)
		vec.MatMul(band, linalg.Rows(u, top, top+band.Rows), f.vT)
		for i := range band.Rows {
			distance := float64(vec.Distance(band.Row(i), f.r.Row(top+i)))
			sum += distance * distance
		}
	}
	return sum / 2
}
