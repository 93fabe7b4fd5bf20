// Package design holds the matrix A of a regression, in whichever storage suits it.
//
// Its users see A normalised: each row is multiplied by the root of its weight,
// and each column is centred if there is an intercept, and has unit norm. A
// [Matrix] is immutable. All arithmetic goes through a [View], which has the
// scratch memory and may put further weights on the rows.
package design

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

// Options are those of regress.ModelOptions that concern A.
type Options struct {
	Intercept, Standardize bool
	Weights                []float64
}

// A Matrix is a prepared A. Goroutines may share one.
type Matrix struct {
	Rows, Cols             int
	Intercept, Standardize bool
	Samples                Samples
	Gram                   vec.Matrix[float64] // of all columns; empty unless A is tall

	Means    []float64 // that were taken off the columns
	Norms    []float64 // by which the columns were divided
	Ratios   []float64 // of a column's scale under a penalty to its norm
	Dead     []int     // columns that are 0 once prepared
	Unscaled []int     // those of them that were constants with no intercept to absorb them
	Epsilon  float64   // the machine epsilon of the user's type

	// Column j is factors[j]·stored − offsets[j]·level. Leaving the stored values
	// unscaled spares a pass, keeps exact data exact, and lets float32 stay float32.
	store   store
	sparse  bool
	factors []float64 // 0 for a dead column
	offsets []float64 // nil if the stored columns are centred, or need not be

	// These may be copies in a narrower type, whose errors a solver allows for.
	columns columnStore // for sweeps; nil if the store cannot read a column alone
	rough   roughStore  // for screening; nil if there is none
}

// A store holds columns, before their factors and offsets. A method that takes a
// budget reports whether that let it finish.
type store interface {
	// dots sets dst to the products of all columns with r.
	dots(dst, r []float64, s *scratch, b *deadline.Budget) bool
	// dotsOf sets dst[i] to the product of columns[i] with r.
	dotsOf(dst []float64, columns []int, r []float64, s *scratch, b *deadline.Budget) bool
	// combine adds multiples[i] times columns[i] to dst.
	combine(dst, multiples []float64, columns []int, s *scratch, b *deadline.Budget) bool
	// products completes the lower triangle of a Gram matrix.
	products(g *storage.Gram, columns []int, s *scratch, b *deadline.Budget) bool

	// columnWork and productWork are the mean costs of an entry of dots and of products.
	columnWork() int
	productWork() int
}

// A columnStore can also work on a few columns at a time, as a sweep does. Where a
// method takes weights for the rows, nil means 1.
type columnStore interface {
	store
	// sweep is [View.Sweep]. Each store has its own, so that the loop calls no interface.
	sweep(v *View, positions, columns []int, r *Residual, step Step)
	add(j int, multiple float64, r, weights []float64)
	squares(j int, weights []float64) float64

	// try returns the weighted sum of the squares of a combination. subtract then
	// takes that combination, weighted, off r.
	try(multiples []float64, columns []int, weights []float64, s *scratch) float64
	subtract(multiples []float64, columns []int, r, weights []float64, s *scratch)
}

// Naming the stores here also has them compiled here, where a View's methods can be inlined.
var _ = [...]columnStore{&dense[float32]{}, &dense[float64]{}, &sparse[float32]{}, &sparse[float64]{}}

// A roughStore makes a quick pass. The error of a product is at most its bound times
// the norms of the stored column and of r.
type roughStore interface {
	dots(dst, r []float64, s *scratch, b *deadline.Budget) bool
	errorBound() float64
}

// MaxGram is the most columns in any Gram matrix. It bounds a solver's workspace,
// and beyond it a whole matrix costs more to form than a great many solves.
const MaxGram = 1024

func suitsWholeGram(rows, cols int) bool { return cols <= min(MaxGram, 2*rows) }

// NewDense prepares a valid dense A. It is stored in its own type, unless weights
// would round it.
func NewDense[T vec.Float](a vec.Matrix[T], opt Options) (*Matrix, error) {
	m, err := newMatrix[T](a.Rows, a.Cols, opt)
	switch {
	case err != nil:
	case floats.Single[T]() && opt.Weights == nil:
		err = storeDense[float32](m, a)
	default:
		err = storeDense[float64](m, a)
	}
	return m, err
}

// NewSparse is NewDense for a sparse A.
func NewSparse[T vec.Float](a vec.SparseMatrix[T], opt Options) (*Matrix, error) {
	m, err := newMatrix[T](a.Rows, a.Cols, opt)
	switch {
	case err != nil:
	case floats.Single[T]() && opt.Weights == nil:
		err = storeSparse[float32](m, a)
	default:
		err = storeSparse[float64](m, a)
	}
	return m, err
}

// maxRows keeps the bytes of a column countable. No data backs the Rows of a
// sparse matrix, so it can be any number.
const maxRows = min(math.MaxInt/64, math.MaxInt32)

func newMatrix[T vec.Float](rows, cols int, opt Options) (*Matrix, error) {
	if rows == 0 || cols == 0 || rows > maxRows {
		return nil, fmt.Errorf("regress: A is %d × %d, want 1 to %d rows and at least 1 column", rows, cols, maxRows)
	}
	samples, err := newSamples(rows, opt.Weights)
	if err != nil {
		return nil, err
	}
	return &Matrix{
		Rows: rows, Cols: cols, Intercept: opt.Intercept, Standardize: opt.Standardize,
		Samples: samples, Epsilon: float64(floats.Epsilon[T]()),
		Means: make([]float64, cols), Norms: make([]float64, cols), Ratios: make([]float64, cols),
		factors: make([]float64, cols),
	}, nil
}

// formGram gives a matrix that has its store a whole Gram matrix.
func (m *Matrix) formGram() {
	gram, all := linalg.NewMatrix[float64](m.Cols, m.Cols), make([]int, m.Cols)
	for j := range all {
		all[j] = j
	}
	m.NewView(m.Cols, false).ExtendGram(gram, all, 0, nil)
	m.Gram = gram
}

// HasGram reports whether the matrix keeps its whole Gram matrix.
func (m *Matrix) HasGram() bool { return m.Gram.Rows > 0 }

// HasColumns reports whether the methods of a [View] that take one column may be
// called. If not, the matrix has at most [MaxGram] columns.
func (m *Matrix) HasColumns() bool { return m.columns != nil }

// ColumnWork is the mean cost of a product of one column with a vector.
func (m *Matrix) ColumnWork() int { return m.store.columnWork() }

// ProductWork is the mean cost of an entry of a Gram matrix.
func (m *Matrix) ProductWork() int { return m.store.productWork() }

// RoughWork is the mean cost of a column in RoughDots, and PickedWork in DotsOf.
func (m *Matrix) RoughWork() int {
	if m.rough != nil {
		return 1 + m.ColumnWork()/2
	}
	return m.ColumnWork()
}

// PickedWork allows for reading columns out of turn.
func (m *Matrix) PickedWork() int { return m.ColumnWork()*5/4 + deadline.CallWork/2 }

// SweepWork is the mean cost of a SweepDot and a SweepAdd.
func (m *Matrix) SweepWork() int { return 2 * (m.ColumnWork() + deadline.CallWork) }

// Scale returns the factor on xⱼ under a penalty.
func (m *Matrix) Scale(j int) float64 { return m.Ratios[j] * m.Norms[j] }

// Precision returns the norm of the error that rounding to the user's type may
// have left in column j. Centring magnifies it.
func (m *Matrix) Precision(j int) float64 {
	return m.Epsilon * math.Hypot(1, m.Means[j]*m.Samples.Norm/m.Norms[j])
}
