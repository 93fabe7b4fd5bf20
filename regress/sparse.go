package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// sparse stores column j as its non-zeros, less offsets[j] times the level.
type sparse struct {
	rows     int
	starts   []int
	rowIndex []int32
	values   []float64
	offsets  []float64
	work     int // of the mean column
}

// scatterWork is the cost of a sparse entry, relative to a dense one.
const scatterWork = 6

func newSparse[T vec.Float](p *problem, a vec.SparseMatrix[T]) (design, error) {
	s := &sparse{
		rows: a.Rows, starts: make([]int, 1, a.Cols+1), offsets: make([]float64, a.Cols),
		rowIndex: make([]int32, 0, len(a.Data)), values: make([]float64, 0, len(a.Data)),
	}
	column, scratch := make([]float64, a.Rows), make([]float64, a.Rows)
	for j := range a.Cols {
		rows, values := a.RowIndex[a.ColStart[j]:a.ColStart[j+1]], a.Data[a.ColStart[j]:a.ColStart[j+1]]
		for k, i := range rows {
			s.push(i, float64(values[k])*p.samples.root(i))
		}
		var err error
		if uncovered, crowded := s.coverage(&p.samples); crowded && (p.intercept || p.standardize) {
			floats.Clear(column)
			for k, i := range rows {
				column[i] = float64(values[k])
			}
			err = p.prepareColumn(j, column, scratch)
			s.replaceLast(column)
		} else {
			err = s.prepareLast(p, uncovered, scratch)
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
func (s *sparse) coverage(samples *samples) (uncovered float64, crowded bool) {
	_, rows, _ := s.last()
	uncovered = 1
	for _, i := range rows {
		level := samples.root(int(i)) / samples.total
		uncovered -= level * level
	}
	return uncovered, len(rows) > samples.live/2 || uncovered < 1e-9
}

// prepareLast normalises the last column without touching its zeros.
func (s *sparse) prepareLast(p *problem, uncovered float64, scratch []float64) error {
	j, rows, values := s.last()
	var offset, spread float64
	if p.intercept || p.standardize {
		levels := scratch[:len(rows)]
		for k, i := range rows {
			levels[k] = p.samples.root(int(i)) / p.samples.total
		}
		offset = vec.Dot(levels, values)
		vec.Scale(levels, offset, levels)
		spread = math.Hypot(vec.Distance(values, levels), offset*math.Sqrt(uncovered))
	}
	if !p.intercept {
		return p.normalise(j, values, 0, vec.Norm2(values), spread)
	}
	err := p.normalise(j, values, offset/p.samples.total, spread, spread)
	s.offsets[j] = offset / p.norms[j]
	return err
}

func (s *sparse) column(j int) (rows []int32, values []float64) {
	rows = s.rowIndex[s.starts[j]:s.starts[j+1]]
	return rows, s.values[s.starts[j]:][:len(rows)]
}

// dot leaves out the offset's product with r, which is 0 since r is centred.
func (s *sparse) dot(j int, r *residual) float64 {
	rows, values := s.column(j)
	total, dense := r.pending*s.offsets[j], r.values
	for k, i := range rows {
		total += values[k] * dense[i]
	}
	return total
}

func (s *sparse) add(j int, factor float64, r *residual) {
	rows, values := s.column(j)
	dense := r.values
	for k, i := range rows {
		dense[i] += factor * values[k]
	}
	r.pending -= factor * s.offsets[j]
}

func (s *sparse) dots(dst []float64, first int, r *residual) {
	for j := range dst {
		dst[j] = s.dot(first+j, r)
	}
}

func (s *sparse) columnWork() int { return s.work }

// suitsWholeGram also rules out large offsets: a Gram matrix squares their
// cancellation, and a whole one is trusted for the certificate.
func (s *sparse) suitsWholeGram() bool {
	cols := len(s.offsets)
	return cols <= maxGram/scatterWork && cols*cols <= 2*len(s.values) && vec.NormInf(s.offsets) <= 2
}

// gramScratch is one dense column, which extendGram always leaves at 0.
func (s *sparse) gramScratch(int) []float64 { return make([]float64, s.rows) }

func (s *sparse) extendGram(gram vec.Matrix[float64], columns []int, known int, scratch []float64, b *budget) {
	for i := known; i < len(columns); i++ {
		rows, values := s.column(columns[i])
		for k, row := range rows {
			scratch[row] = values[k]
		}
		spread := residual{values: scratch, pending: -s.offsets[columns[i]]}
		products := gram.Row(i)
		for k, j := range columns[:i+1] {
			if products[k] = s.dot(j, &spread); !b.spend(s.work + callWork) {
				break
			}
		}
		for _, row := range rows {
			scratch[row] = 0
		}
		if b.err != nil {
			return
		}
	}
	mirror(gram, known, b)
}
