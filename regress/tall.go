package regress

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// tall stores a dense A whose whole Gram matrix is kept. Nothing then reads a
// column alone, so A stays in rows and unscaled, which spares a transpose and a
// pass. The rows come in panels that fit in cache.
type tall struct {
	panels   []panel
	inverses []float64 // of the norms of the columns, and 0 for a dead one
}

type panel struct {
	vec.Matrix[float64]
	top int // the row of A at which it begins
}

// A panel has a multiple of panelStep rows, and up to panelEntries entries if it can.
const panelEntries, panelStep = 26 << 10, 128

// newTall also fills in the problem's Gram matrix and what it knows of each column.
// It returns nil if A is too wide, or needs the care that newDense takes.
func newTall[T vec.Float](p *problem, a vec.Matrix[T]) *tall {
	if !suitsWholeGram(a.Rows, a.Cols) || p.standardize && !p.intercept {
		return nil
	}
	t := &tall{inverses: make([]float64, a.Cols)}
	gram, scratch := linalg.NewMatrix[float64](a.Cols, a.Cols), make([]float64, gramBand*a.Cols)
	height := max(1, panelEntries/a.Cols/panelStep) * panelStep
	for top := 0; top < a.Rows; top += height {
		rows := panel{widen(linalg.Rows(a, top, min(top+height, a.Rows))), top}
		if t.panels = append(t.panels, rows); !p.intercept {
			rows.weighInto(gram, &p.samples, scratch)
		}
	}
	if p.intercept {
		t.centre(p.means, &p.samples)
		for _, rows := range t.panels {
			rows.weighInto(gram, &p.samples, scratch)
		}
	}
	if !t.normalise(gram, p) {
		return nil
	}
	p.gram = gram
	return t
}

// widen returns a copy of a in float64, with no gaps between the rows.
func widen[T vec.Float](a vec.Matrix[T]) vec.Matrix[float64] {
	if a.Stride == a.Cols && !floats.Single[T]() {
		// Unlike make, Clone does not clear the memory first.
		return linalg.View(slices.Clone(reinterpret[float64](a.Data[:a.Rows*a.Cols])), a.Rows, a.Cols)
	}
	wide := linalg.NewMatrix[float64](a.Rows, a.Cols)
	for i := range a.Rows {
		convert(wide.Row(i), a.Row(i))
	}
	return wide
}

// centre takes the weighted means off the columns, in the two stages of [samples.centre].
func (t *tall) centre(means []float64, s *samples) {
	height := t.panels[0].Rows
	offsets := slices.Clone(t.panels[s.heaviest/height].Row(s.heaviest % height))
	// Repeating a row makes each subtraction one long call, however narrow A is.
	repeated, shares, partial := slices.Repeat(offsets, height), make([]float64, height), make([]float64, len(means))
	for _, rows := range t.panels {
		vec.Axpy(rows.Data, -1, repeated[:len(rows.Data)], rows.Data)
		for i := range rows.Rows {
			level := s.root(rows.top+i) / s.total
			shares[i] = level * level
		}
		vec.MatTransVec(partial, rows.Matrix, shares[:rows.Rows])
		vec.Axpy(means, 1, partial, means)
	}
	repeated = slices.Repeat(means, height)
	for _, rows := range t.panels {
		vec.Axpy(rows.Data, -1, repeated[:len(rows.Data)], rows.Data)
	}
	vec.Axpy(means, 1, offsets, means)
}

// weighInto weighs the rows, and adds their products to the lower triangle of gram.
func (p panel) weighInto(gram vec.Matrix[float64], s *samples, scratch []float64) {
	for i := 0; i < p.Rows && s.roots != nil; i++ {
		vec.Scale(p.Row(i), s.roots[p.top+i], p.Row(i))
	}
	for first := 0; first < p.Cols; first += gramBand {
		end := min(first+gramBand, p.Cols)
		left, right, band := p.Matrix, p.Matrix, linalg.View(scratch, end-first, end)
		left.Data, left.Cols, right.Cols = p.Data[first:], end-first, end
		if p.top == 0 { // nothing to add to yet
			band.Data, band.Stride = gram.Data[first*gram.Stride:], gram.Stride
		}
		if vec.MatTransMul(band, left, right); p.top > 0 {
			addBand(gram, first, band)
		}
	}
}

// normalise gives gram a unit diagonal and its upper triangle. It declines if
// products have overflowed or lost digits, or if a number is not finite.
func (t *tall) normalise(gram vec.Matrix[float64], p *problem) bool {
	for j := range t.inverses {
		if square := gram.Row(j)[j]; 1e-280 < square && square < 1e280 {
			t.inverses[j] = 1 / math.Sqrt(square)
		} else if !t.isZero(j) {
			return false
		}
	}
	for j, inverse := range t.inverses {
		row := gram.Row(j)[:j+1]
		norm := math.Sqrt(row[j])
		p.record(j, p.means[j], norm, norm)
		vec.Scale(row, inverse, row)
		vec.Mul(row, row, t.inverses[:j+1])
	}
	mirror(gram, 0, new(budget))
	return true
}

func (t *tall) isZero(j int) bool {
	for _, rows := range t.panels {
		for i := range rows.Rows {
			if rows.Row(i)[j] != 0 {
				return false
			}
		}
	}
	return true
}

// dots sets dst = Aᵀr, and reports whether the budget let it finish.
func (t *tall) dots(dst, r, scratch []float64, b *budget) bool {
	clear(dst)
	for _, rows := range t.panels {
		if b.err != nil {
			return false
		}
		vec.MatTransVec(scratch, rows.Matrix, r[rows.top:][:rows.Rows])
		vec.Axpy(dst, 1, scratch, dst)
		b.spend(len(rows.Data))
	}
	vec.Mul(dst, dst, t.inverses)
	return true
}

// residual sets r = response − Au, and reports whether the budget let it finish.
func (t *tall) residual(r, response, u, scratch []float64, b *budget) bool {
	vec.Mul(scratch, u, t.inverses)
	for _, rows := range t.panels {
		if vec.MatVec(r[rows.top:][:rows.Rows], rows.Matrix, scratch); !b.spend(len(rows.Data)) {
			return false
		}
	}
	vec.Axpy(r, -1, r, response)
	return true
}
