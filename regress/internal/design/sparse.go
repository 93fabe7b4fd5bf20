package design

import (
	"math"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// sparse stores the non-zeros of each column. Centring would fill a column in,
// so that is left to its offset.
type sparse struct {
	starts   []int
	rowIndex []int32
	values   []float64
	work     int // of the mean column
}

// scatterWork is the cost of a sparse entry, relative to a dense one.
const scatterWork = 6

func newSparse[T vec.Float](m *Matrix, a vec.SparseMatrix[T]) (*sparse, error) {
	s := &sparse{
		starts:   make([]int, 1, a.Cols+1),
		rowIndex: make([]int32, 0, len(a.Data)), values: make([]float64, 0, len(a.Data)),
	}
	if m.Intercept {
		m.offsets = make([]float64, a.Cols)
	}
	column, scratch := make([]float64, a.Rows), make([]float64, a.Rows)
	for j := range a.Cols {
		rows, values := a.RowIndex[a.ColStart[j]:a.ColStart[j+1]], a.Data[a.ColStart[j]:a.ColStart[j+1]]
		for k, i := range rows {
			s.push(i, float64(values[k])*m.Samples.root(i))
		}
		var err error
		if uncovered, crowded := s.coverage(&m.Samples); crowded && (m.Intercept || m.Standardize) {
			floats.Clear(column)
			for k, i := range rows {
				column[i] = float64(values[k])
			}
			err = m.prepareColumn(j, column, scratch)
			s.replaceLast(column)
		} else {
			err = s.prepareLast(m, uncovered, scratch)
		}
		if err != nil {
			return nil, err
		}
		s.starts = append(s.starts, len(s.values))
	}
	s.work = scatterWork * (1 + len(s.values)/a.Cols)
	return s, nil
}

// push adds an entry to the last column, the one that is still being built.
func (s *sparse) push(row int, value float64) {
	if value != 0 {
		s.rowIndex, s.values = append(s.rowIndex, int32(row)), append(s.values, value)
	}
}

func (s *sparse) last() (j int, rows []int32, values []float64) {
	j = len(s.starts) - 1
	return j, s.rowIndex[s.starts[j]:], s.values[s.starts[j]:]
}

func (s *sparse) replaceLast(column []float64) {
	start := s.starts[len(s.starts)-1]
	s.rowIndex, s.values = s.rowIndex[:start], s.values[:start]
	for i, value := range column {
		s.push(i, value)
	}
}

// coverage returns the share of the weight in rows where the last column is 0.
// Only a crowded column can have a mean far above its spread, which an offset
// would cancel away. It is centred in full, and that at most doubles it, unless
// its rows outweigh all the others a billion times.
func (s *sparse) coverage(samples *Samples) (uncovered float64, crowded bool) {
	_, rows, _ := s.last()
	uncovered = 1
	for _, i := range rows {
		level := samples.root(int(i)) / samples.Norm
		uncovered -= level * level
	}
	return uncovered, len(rows) > samples.Live/2 || uncovered < 1e-9
}

// prepareLast records the last column without touching its zeros.
func (s *sparse) prepareLast(m *Matrix, uncovered float64, scratch []float64) error {
	j, rows, values := s.last()
	var offset, spread float64
	if m.Intercept || m.Standardize {
		levels := scratch[:len(rows)]
		for k, i := range rows {
			levels[k] = m.Samples.root(int(i)) / m.Samples.Norm
		}
		offset = vec.Dot(levels, values)
		vec.Scale(levels, offset, levels)
		spread = math.Hypot(vec.Distance(values, levels), offset*math.Sqrt(uncovered))
	}
	if !m.Intercept {
		return m.normalise(j, values, 0, vec.Norm2(values), spread)
	}
	err := m.normalise(j, values, offset/m.Samples.Norm, spread, spread)
	m.offsets[j] = offset / m.Norms[j]
	return err
}

// suitsWholeGram also rules out large offsets: a Gram matrix squares their
// cancellation, and a whole one is trusted for the certificate.
func (s *sparse) suitsWholeGram(m *Matrix) bool {
	return m.Cols <= MaxGram/scatterWork && m.Cols*m.Cols <= 2*len(s.values) && vec.NormInf(m.offsets) <= 2
}

func (s *sparse) columnWork() int  { return s.work }
func (s *sparse) productWork() int { return s.work + deadline.CallWork }
func (s *sparse) panelLength() int { return 0 }

func (s *sparse) column(j int) (rows []int32, values []float64) {
	rows = s.rowIndex[s.starts[j]:s.starts[j+1]]
	return rows, s.values[s.starts[j]:][:len(rows)]
}

func (s *sparse) dot(j int, r []float64) (total float64) {
	rows, values := s.column(j)
	for k, i := range rows {
		total += values[k] * r[i]
	}
	return total
}

func (s *sparse) add(j int, multiple float64, r []float64) {
	rows, values := s.column(j)
	for k, i := range rows {
		r[i] += multiple * values[k]
	}
}

func (s *sparse) addWeighted(j int, multiple float64, r, weights []float64, _ *scratch) {
	rows, values := s.column(j)
	weights = weights[:len(r)]
	for k, i := range rows {
		r[i] += multiple * values[k] * weights[i]
	}
}

func (s *sparse) squares(j int, weights []float64, _ *scratch) (total float64) {
	rows, values := s.column(j)
	for k, i := range rows {
		total += values[k] * values[k] * weights[i]
	}
	return total
}

func (s *sparse) dots(dst, r []float64, _ *scratch, b *deadline.Budget) bool {
	return inBatches(len(dst), s.work, b, func(first, end int) {
		for j := first; j < end; j++ {
			dst[j] = s.dot(j, r)
		}
	})
}

func (s *sparse) dotsOf(dst []float64, columns []int, r []float64, _ *scratch, b *deadline.Budget) bool {
	return dotEach(s, dst, columns, r, b)
}

func (s *sparse) combine(dst, multiples []float64, columns []int, _ *scratch, b *deadline.Budget) bool {
	return addEach(s, dst, multiples, columns, b)
}

// products spreads each new column out in turn, and clears it away again.
func (s *sparse) products(gram vec.Matrix[float64], columns []int, known int, roots []float64, scratch *scratch, b *deadline.Budget) bool {
	spread := scratch.byRow
	floats.Clear(spread)
	for i := known; i < len(columns); i++ {
		rows, values := s.column(columns[i])
		for k, row := range rows {
			if spread[row] = values[k]; roots != nil {
				spread[row] *= roots[row] * roots[row]
			}
		}
		if !dotEach(s, gram.Row(i), columns[:i+1], spread, b) {
			return false
		}
		for _, row := range rows {
			spread[row] = 0
		}
	}
	return true
}
