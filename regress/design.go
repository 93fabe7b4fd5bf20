package regress

import "github.com/proxstep/proxstep/vec"

// A design holds the normalised columns of A, and is immutable.
type design interface {
	// dot returns the product of column j with r.
	dot(j int, r *residual) float64
	// add adds a multiple of column j to r.
	add(j int, factor float64, r *residual)
	// dots sets dst to the products with r of the columns that begin at first.
	dots(dst []float64, first int, r *residual)

	// columnWork is the mean cost of dot, in the units of a [budget].
	columnWork() int

	// suitsWholeGram reports whether AᵀA is worth forming once and for all.
	suitsWholeGram() bool
	// gramScratch returns the scratch for Gram matrices of up to size columns.
	gramScratch(size int) []float64
	// extendGram completes the Gram matrix of some columns, given its leading
	// block for the known ones. It stops short if the budget runs out.
	extendGram(gram vec.Matrix[float64], columns []int, known int, scratch []float64, b *budget)
}

// maxGram is the most columns in any Gram matrix. It bounds a solver's workspace,
// and beyond it a whole matrix costs more to form than a great many solves.
const maxGram = 1024

func suitsWholeGram(rows, cols int) bool { return cols <= min(maxGram, 2*rows) }

// A residual is the vector values + pending·level. Adding a centred sparse
// column would touch every row, so its constant part waits in pending.
type residual struct {
	values  []float64
	pending float64
}

// settle moves the pending part of r into its values, all but a rounding error
// that the offsets of sparse columns would magnify.
func (r *residual) settle(s *samples) {
	if r.pending != 0 {
		s.addConstant(r.values, r.pending/s.total)
		r.pending = -s.mean(r.values) * s.total
	}
}

// addBand adds a band to the rows of gram that begin at first.
func addBand(gram vec.Matrix[float64], first int, band vec.Matrix[float64]) {
	for i := range band.Rows {
		row := gram.Row(first + i)[:band.Cols]
		vec.Axpy(row, 1, band.Row(i), row)
	}
}

// mirror copies the lower triangle of gram, from row first on, to the upper.
// It stops short if the budget runs out.
func mirror(gram vec.Matrix[float64], first int, b *budget) {
	for j := range gram.Rows {
		row := gram.Row(j)
		for i := max(first, j+1); i < len(row); i++ {
			row[i] = gram.Data[i*gram.Stride+j]
		}
		if !b.spend(gatherWork * (len(row) - max(first, j))) {
			return
		}
	}
}
