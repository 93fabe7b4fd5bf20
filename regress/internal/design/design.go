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
	// unscaled spares a pass, and keeps exact data exact.
	storage storage
	columns columnStorage // the same, or nil if it cannot read a column alone
	factors []float64     // 0 for a dead column
	offsets []float64     // nil if the stored columns are centred, or need not be
}

// A storage holds columns, before their factors and offsets. A method that takes
// a budget reports whether that let it finish.
type storage interface {
	// dots sets dst to the products of all columns with r.
	dots(dst, r []float64, s *scratch, b *deadline.Budget) bool
	// dotsOf sets dst[i] to the product of columns[i] with r.
	dotsOf(dst []float64, columns []int, r []float64, s *scratch, b *deadline.Budget) bool
	// combine adds multiples[i] times columns[i] to dst.
	combine(dst, multiples []float64, columns []int, s *scratch, b *deadline.Budget) bool
	// products sets the lower triangle of gram, from row known on, to the products
	// of the columns, with each row of A multiplied by its root unless those are nil.
	products(gram vec.Matrix[float64], columns []int, known int, roots []float64, s *scratch, b *deadline.Budget) bool
	// panelLength is the room that products needs for each column.
	panelLength() int

	// columnWork and productWork are the mean costs of an entry of dots and of products.
	columnWork() int
	productWork() int
}

// A columnStorage can also work on one column at a time, as a sweep does.
type columnStorage interface {
	storage
	dot(j int, r []float64) float64
	add(j int, multiple float64, r []float64)
	// addWeighted is add with each row multiplied by its weight.
	addWeighted(j int, multiple float64, r, weights []float64, s *scratch)
	// squares returns the weighted sum of the squares of column j.
	squares(j int, weights []float64, s *scratch) float64
}

// MaxGram is the most columns in any Gram matrix. It bounds a solver's workspace,
// and beyond it a whole matrix costs more to form than a great many solves.
const MaxGram = 1024

func suitsWholeGram(rows, cols int) bool { return cols <= min(MaxGram, 2*rows) }

// NewDense prepares a valid dense A.
func NewDense[T vec.Float](a vec.Matrix[T], opt Options) (*Matrix, error) {
	m, err := newMatrix[T](a.Rows, a.Cols, opt)
	if err != nil || storeTall(m, a) {
		return m, err
	}
	d, err := newDense(m, a)
	if err != nil {
		return nil, err
	}
	m.storeColumns(d, suitsWholeGram(a.Rows, a.Cols))
	return m, nil
}

// NewSparse prepares a valid sparse A.
func NewSparse[T vec.Float](a vec.SparseMatrix[T], opt Options) (*Matrix, error) {
	m, err := newMatrix[T](a.Rows, a.Cols, opt)
	if err != nil {
		return nil, err
	}
	s, err := newSparse(m, a)
	if err != nil {
		return nil, err
	}
	m.storeColumns(s, s.suitsWholeGram(m))
	return m, nil
}

// maxRows keeps the bytes of a column countable. No data backs the Rows of a
// sparse matrix, so it can be any number.
const maxRows = min(math.MaxInt/64, math.MaxInt32)

func newMatrix[T vec.Float](rows, cols int, opt Options) (*Matrix, error) {
	if rows == 0 || cols == 0 || rows > maxRows {
		return nil, fmt.Errorf("A is %d × %d, want 1 to %d rows and at least 1 column", rows, cols, maxRows)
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

func (m *Matrix) storeColumns(s columnStorage, wholeGram bool) {
	if m.storage, m.columns = s, s; !wholeGram {
		return
	}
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
func (m *Matrix) ColumnWork() int { return m.storage.columnWork() }

// ProductWork is the mean cost of an entry of a Gram matrix.
func (m *Matrix) ProductWork() int { return m.storage.productWork() }

// Scale returns the factor on xⱼ under a penalty.
func (m *Matrix) Scale(j int) float64 { return m.Ratios[j] * m.Norms[j] }

// Precision returns the norm of the error that rounding to the user's type may
// have left in column j. Centring magnifies it.
func (m *Matrix) Precision(j int) float64 {
	return m.Epsilon * math.Hypot(1, m.Means[j]*m.Samples.Norm/m.Norms[j])
}
