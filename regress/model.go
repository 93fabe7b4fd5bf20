package regress

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// ModelOptions says how to prepare A. The zero value takes it as it is. A
// constructor only reads the options, and keeps no part of them. Fields may be added.
type ModelOptions struct {
	// Intercept fits a constant term, which is never penalised.
	Intercept bool

	// Standardize makes a penalty act on sⱼ·xⱼ, where sⱼ is the norm of column j
	// about its mean: sⱼ² = Σ wᵢ(aᵢⱼ − meanⱼ)². x and constraints keep the user's
	// units. A constant column has no scale, so its coefficient is 0.
	Standardize bool

	// Weights, if not nil, holds a weight wᵢ ≥ 0 for each row, and makes the loss
	// ½·Σ wᵢ(Ax − b)ᵢ². A weight of 2 is the same as giving the row twice.
	Weights []float64
}

// A Model is a matrix A prepared for regression. It holds its own copy, and is
// immutable: goroutines may share it, each with a [Solver] of its own.
type Model[T vec.Float] struct{ problem }

// problem is the part of a Model that does not depend on its type.
type problem struct {
	rows, cols             int
	intercept, standardize bool
	samples                samples
	design                 design // the columns, unless tall holds A instead
	tall                   *tall
	gram                   vec.Matrix[float64] // of all columns; empty unless A is tall

	means    []float64 // that were taken off the columns
	norms    []float64 // by which the columns were divided
	ratios   []float64 // of a column's scale under the penalty to its norm
	dead     []int     // columns that are 0 once prepared
	unscaled []int     // those of them that were constants with no intercept to absorb them
}

// NewModel prepares a dense A, with a row for each sample. It fails with an
// error that wraps multistep.ErrNotFinite if A holds a NaN or an infinity.
func NewModel[T vec.Float](a vec.Matrix[T], opt ModelOptions) (*Model[T], error) {
	if err := a.Validate(); err != nil {
		return nil, fmt.Errorf("regress: A: %w", err)
	}
	return newModel[T](a.Rows, a.Cols, opt, func(p *problem) (err error) {
		if p.tall = newTall(p, a); p.tall == nil {
			p.design, err = newDense(p, a)
		}
		return err
	})
}

// NewSparseModel is [NewModel] for a sparse A. The model stays sparse, with an
// intercept too: time and memory follow the number of non-zeros.
func NewSparseModel[T vec.Float](a vec.SparseMatrix[T], opt ModelOptions) (*Model[T], error) {
	if err := a.Validate(); err != nil {
		return nil, fmt.Errorf("regress: A: %w", err)
	}
	return newModel[T](a.Rows, a.Cols, opt, func(p *problem) (err error) {
		p.design, err = newSparse(p, a)
		return err
	})
}

// Dims returns the shape of A: the lengths of b and of x.
func (m *Model[T]) Dims() (rows, cols int) { return m.rows, m.cols }

// maxRows keeps the bytes of a column countable. No data backs the Rows of a
// sparse matrix, so it can be any number.
const maxRows = min(math.MaxInt/64, math.MaxInt32)

func newModel[T vec.Float](rows, cols int, opt ModelOptions, prepare func(*problem) error) (*Model[T], error) {
	if rows == 0 || cols == 0 || rows > maxRows {
		return nil, fmt.Errorf("regress: A is %d × %d, want 1 to %d rows and at least 1 column", rows, cols, maxRows)
	}
	m := &Model[T]{problem{
		rows: rows, cols: cols, intercept: opt.Intercept, standardize: opt.Standardize,
		means: make([]float64, cols), norms: make([]float64, cols), ratios: make([]float64, cols),
	}}
	var err error
	if m.samples, err = newSamples(rows, opt.Weights); err != nil {
		return nil, err
	}
	if err = prepare(&m.problem); err != nil {
		return nil, err
	}
	if m.tall == nil && m.design.suitsWholeGram() {
		m.gram = linalg.NewMatrix[float64](cols, cols)
		m.design.extendGram(m.gram, appendRange(nil, 0, cols), 0, m.design.gramScratch(cols), new(budget))
	}
	return m, nil
}

func (p *problem) hasGram() bool { return p.gram.Rows > 0 }
