package regress

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// ModelOptions says how to prepare A. The zero value takes it as it is. A
// constructor only reads the options, and keeps no part of them.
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
// error that wraps [multistep.ErrNotFinite] if A holds a NaN or an infinity.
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

// prepareColumn normalises a whole column in place. The scratch is as long, and
// is used only to standardise without an intercept.
func (p *problem) prepareColumn(j int, column, scratch []float64) error {
	if p.intercept {
		mean := p.samples.centre(column)
		norm := vec.Norm2(column)
		return p.normalise(j, column, mean, norm, norm)
	}
	var spread float64
	if p.standardize {
		floats.Copy(scratch, column)
		p.samples.centre(scratch)
		spread = vec.Norm2(scratch)
	}
	p.samples.weigh(column)
	return p.normalise(j, column, 0, vec.Norm2(column), spread)
}

// normalise divides the stored values of column j by its norm, and records what
// was done to it. The spread is its norm about its mean.
func (p *problem) normalise(j int, values []float64, mean, norm, spread float64) error {
	if !floats.Finite(norm) || !floats.Finite(spread) {
		return fmt.Errorf("regress: column %d of A, or its norm: %w", j, multistep.ErrNotFinite)
	}
	if p.record(j, mean, norm, spread) {
		vec.Scale(values, 1/norm, values)
	} else {
		floats.Clear(values)
	}
	return nil
}

// record notes how column j was normalised, and reports whether it takes part.
func (p *problem) record(j int, mean, norm, spread float64) (live bool) {
	scale := 1.0
	if p.standardize {
		scale = spread
	}
	if tiny := floats.SmallestNormal[float64](); norm < tiny || scale < tiny {
		p.dead = append(p.dead, j)
		if norm >= tiny {
			p.unscaled = append(p.unscaled, j)
		}
		p.means[j], p.norms[j], p.ratios[j] = mean, 1, 1
		return false
	}
	p.means[j], p.norms[j], p.ratios[j] = mean, norm, scale/norm
	return true
}

// scale returns the factor on xⱼ under a penalty.
func (p *problem) scale(j int) float64 { return p.ratios[j] * p.norms[j] }

func appendRange(list []int, first, end int) []int {
	for i := first; i < end; i++ {
		list = append(list, i)
	}
	return list
}

// reinterpret returns x as a slice of another type of the same size.
func reinterpret[D, S vec.Float](x []S) []D {
	return unsafe.Slice((*D)(unsafe.Pointer(unsafe.SliceData(x))), len(x))
}

// convert copies x to dst, which is as long.
func convert[D, S vec.Float](dst []D, x []S) {
	if floats.Single[D]() == floats.Single[S]() {
		floats.Copy(dst, reinterpret[D](x))
		return
	}
	for i, v := range x[:len(dst)] {
		dst[i] = D(v)
	}
}
