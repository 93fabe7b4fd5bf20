package design

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// tall stores a dense A whose whole Gram matrix is kept. No sweep then reads a
// column alone, so A stays in rows, which spares a transpose. The rows come in
// panels that fit in cache.
type tall struct {
	panels     []panel
	rows, cols int
}

type panel struct {
	vec.Matrix[float64]
	top int // the row of A at which it begins
}

const (
	// A panel has a multiple of panelStep rows, and up to panelEntries entries if it can.
	panelEntries, panelStep = 26 << 10, 128

	// Picking out some columns beats reading them all if they are under one in this many.
	pickingCost = 8
)

// storeTall gives m its storage, its Gram matrix and what it knows of each column.
// It declines if A is too wide, or needs the care that newDense takes.
func storeTall[T vec.Float](m *Matrix, a vec.Matrix[T]) bool {
	if !suitsWholeGram(a.Rows, a.Cols) || m.Standardize && !m.Intercept {
		return false
	}
	t := &tall{rows: a.Rows, cols: a.Cols}
	gram, scratch := linalg.NewMatrix[float64](a.Cols, a.Cols), make([]float64, gramBand*a.Cols)
	finish := func(rows panel) {
		if m.Samples.Roots != nil {
			scaleRows(rows.Matrix, rows.Matrix, m.Samples.Roots[rows.top:])
		}
		addRowProducts(gram, 0, rows, scratch, nil)
	}
	height := max(1, panelEntries/a.Cols/panelStep) * panelStep
	for top := 0; top < a.Rows; top += height {
		rows := panel{widen(linalg.Rows(a, top, min(top+height, a.Rows))), top}
		if t.panels = append(t.panels, rows); !m.Intercept {
			finish(rows)
		}
	}
	if m.Intercept {
		t.centre(m.Means, &m.Samples)
		for _, rows := range t.panels {
			finish(rows)
		}
	}
	if !t.normalise(gram, m) {
		return false
	}
	m.storage, m.Gram = t, gram
	return true
}

// widen returns a copy of a in float64, with no gaps between the rows.
func widen[T vec.Float](a vec.Matrix[T]) vec.Matrix[float64] {
	if a.Stride == a.Cols && !floats.Single[T]() {
		// Unlike make, Clone does not clear the memory first.
		return linalg.View(slices.Clone(floats.Reinterpret[float64](a.Data[:a.Rows*a.Cols])), a.Rows, a.Cols)
	}
	wide := linalg.NewMatrix[float64](a.Rows, a.Cols)
	for i := range a.Rows {
		floats.Convert(wide.Row(i), a.Row(i))
	}
	return wide
}

// centre takes the weighted means off the columns, in the two stages of [Samples.Centre].
func (t *tall) centre(means []float64, s *Samples) {
	height := t.panels[0].Rows
	offsets := slices.Clone(t.panels[s.heaviest/height].Row(s.heaviest % height))
	// Repeating a row makes each subtraction one long call, however narrow A is.
	repeated, shares, partial := slices.Repeat(offsets, height), make([]float64, height), make([]float64, len(means))
	for _, rows := range t.panels {
		vec.Axpy(rows.Data, -1, repeated[:len(rows.Data)], rows.Data)
		for i := range rows.Rows {
			level := s.root(rows.top+i) / s.Norm
			shares[i] = level * level
		}
		vec.MatTransVec(partial, rows.Matrix, shares[:rows.Rows])
		vec.Axpy(means, 1, partial, means)
	}
	for j, mean := range means {
		partial[j] = shorten(mean)
	}
	repeated = slices.Repeat(partial, height)
	for _, rows := range t.panels {
		vec.Axpy(rows.Data, -1, repeated[:len(rows.Data)], rows.Data)
	}
	vec.Axpy(means, 1, offsets, means)
}

// normalise gives gram a unit diagonal and its upper triangle. It declines if
// products may have overflowed or lost digits, if a number is not finite, or if a
// column may be constant but for rounding.
func (t *tall) normalise(gram vec.Matrix[float64], m *Matrix) bool {
	for j := range t.cols {
		norm := math.Sqrt(gram.Row(j)[j])
		if ordinary := safeNorm < norm && norm < 1/safeNorm && !m.mayBeConstant(m.Means[j], norm); !ordinary && !t.isZero(j) {
			return false
		}
	}
	for j := range t.cols {
		row := gram.Row(j)[:j+1]
		norm := math.Sqrt(row[j])
		m.record(j, m.Means[j], norm, norm)
		vec.Scale(row, m.factors[j], row)
		vec.Mul(row, row, m.factors[:j+1])
	}
	return mirror(gram, 0, nil)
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

func scaleRows(dst, a vec.Matrix[float64], factors []float64) {
	for i := range a.Rows {
		vec.Scale(dst.Row(i), factors[i], a.Row(i))
	}
}

// addRowProducts is addPanel for a panel that is stored by rows.
func addRowProducts(gram vec.Matrix[float64], known int, rows panel, scratch []float64, b *deadline.Budget) bool {
	return addPanel(gram, known, rows.Rows, rows.top == 0, func(tile vec.Matrix[float64], row, col int) {
		left, right := rows.Matrix, rows.Matrix
		left.Data, left.Cols, right.Data, right.Cols = rows.Data[row:], tile.Rows, rows.Data[col:], tile.Cols
		vec.MatTransMul(tile, left, right)
	}, scratch, b)
}

func (t *tall) columnWork() int  { return t.rows }
func (t *tall) productWork() int { return 1 + t.rows/productSpeed }
func (t *tall) panelLength() int { return min(panelStep, t.rows) }

// eachPanel reports whether the budget let it run do on them all.
func (t *tall) eachPanel(b *deadline.Budget, do func(rows panel)) bool {
	for _, rows := range t.panels {
		if b.Err() != nil {
			return false
		}
		do(rows)
		b.Spend(len(rows.Data))
	}
	return true
}

func (t *tall) dots(dst, r []float64, s *scratch, b *deadline.Budget) bool {
	clear(dst)
	return t.eachPanel(b, func(rows panel) {
		vec.MatTransVec(s.band[:t.cols], rows.Matrix, r[rows.top:][:rows.Rows])
		vec.Axpy(dst, 1, s.band[:t.cols], dst)
	})
}

func (t *tall) dotsOf(dst []float64, columns []int, r []float64, s *scratch, b *deadline.Budget) bool {
	if pickingCost*len(columns) >= t.cols {
		finished := t.dots(s.byColumn, r, s, b)
		floats.Gather(dst, s.byColumn, columns)
		return finished
	}
	clear(dst)
	return t.eachPanel(b, func(rows panel) {
		for i, v := range r[rows.top:][:rows.Rows] {
			row := rows.Row(i)
			for k, j := range columns {
				dst[k] += v * row[j]
			}
		}
	})
}

func (t *tall) combine(dst, multiples []float64, columns []int, s *scratch, b *deadline.Budget) bool {
	if pickingCost*len(columns) >= t.cols {
		all := s.band[:t.cols]
		clear(all)
		floats.Scatter(all, multiples, columns)
		return t.eachPanel(b, func(rows panel) {
			sums, part := dst[rows.top:][:rows.Rows], s.byRow[:rows.Rows]
			vec.MatVec(part, rows.Matrix, all)
			vec.Axpy(sums, 1, part, sums)
		})
	}
	return len(columns) == 0 || t.eachPanel(b, func(rows panel) {
		for i := range rows.Rows {
			row, sum := rows.Row(i), 0.0
			for k, j := range columns {
				sum += multiples[k] * row[j]
			}
			dst[rows.top+i] += sum
		}
	})
}

// products serves only weighted rows, since the whole Gram matrix has the others.
func (t *tall) products(gram vec.Matrix[float64], columns []int, known int, roots []float64, s *scratch, b *deadline.Budget) bool {
	for _, rows := range t.panels {
		for first := 0; first < rows.Rows; first += panelStep {
			picked := panel{linalg.View(s.panel, min(panelStep, rows.Rows-first), len(columns)), rows.top + first}
			for i, root := range roots[picked.top:][:picked.Rows] {
				from, to := rows.Row(first+i), picked.Row(i)[:len(columns)]
				for k, j := range columns {
					to[k] = root * from[j]
				}
			}
			if !addRowProducts(gram, known, picked, s.band, b) {
				return false
			}
		}
	}
	return true
}
