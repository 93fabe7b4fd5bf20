package multistep

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// A rowFit is the ridge regression for one row of a factor. It works in float64, as its Gram
// matrix squares the spread of the singular values. It solves for a correction to the row, so
// neither rounding nor damping moves a fixed point.
type rowFit struct {
	row []float64

	band           vec.Matrix[float64] // the predictors of observations that are yet to be summed
	targets, fits  []float64
	gram, bandGram vec.Matrix[float64]
	slope, term    []float64
	misfit         float64 // the norm of the misses
}

const (
	// Observations are summed this many at a time, which suits the matrix kernels and the cache.
	bandHeight = 128
	// This share is added to the diagonal, so that a row with too few observations is defined.
	// It is far above rounding, and too little to slow any other.
	rowDamping = 0x1p-36
)

func newRowFit(rank int) rowFit {
	vector := func(n int) []float64 { return make([]float64, n) }
	return rowFit{
		row: vector(rank), slope: vector(rank), term: vector(rank), targets: vector(bandHeight), fits: vector(bandHeight),
		band: linalg.NewMatrix[float64](bandHeight, rank),
		gram: linalg.NewMatrix[float64](rank, rank), bandGram: linalg.NewMatrix[float64](rank, rank),
	}
}

func (f *rowFit) begin() {
	f.band.Rows, f.misfit = 0, 0
	floats.Clear(f.gram.Data)
	floats.Clear(f.slope)
}

// add takes an observation, and returns where its predictors go.
func (f *rowFit) add(target float64) (predictors []float64) {
	if f.band.Rows == bandHeight {
		f.sumBand()
	}
	f.targets[f.band.Rows] = target
	f.band.Rows++
	return f.band.Row(f.band.Rows - 1)
}

func (f *rowFit) sumBand() {
	misses := f.fits[:f.band.Rows]
	vec.MatVec(misses, f.band, f.row)
	vec.Axpy(misses, -1, f.targets[:len(misses)], misses)
	f.misfit = math.Hypot(f.misfit, vec.Norm2(misses))
	vec.MatTransVec(f.term, f.band, misses)
	vec.Axpy(f.slope, 1, f.term, f.slope)
	vec.MatTransMul(f.bandGram, f.band, f.band)
	vec.Axpy(f.gram.Data, 1, f.bandGram.Data, f.gram.Data)
	f.band.Rows = 0
}

// solve replaces the row by the fit, or by NaN if the sums have overflowed. The misfit damps
// the correction, as in the Levenberg–Marquardt method: a full one, from a poor start, throws
// rows with few observations far out, and often into a poor local minimum.
func (f *rowFit) solve(ridge float64) {
	f.sumBand()
	vec.Axpy(f.slope, ridge, f.row, f.slope)
	for k := range f.row {
		diagonal := &f.gram.Row(k)[k]
		if *diagonal == 0 { // nothing depends on this entry but the ridge
			f.row[k], f.slope[k] = 0, 0
		}
		*diagonal += ridge + f.misfit + rowDamping*(*diagonal) + floats.SmallestNormal[float64]()
	}
	if linalg.Cholesky(f.gram) < len(f.row) {
		f.row[0] = floats.NaN[float64]()
		return
	}
	linalg.CholeskySolve(f.gram, f.slope)
	vec.Axpy(f.row, -1, f.slope, f.row)
}
