package regress

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// A workingSet holds the columns that a round may change, and their Gram matrix
// if it fits. With a whole Gram matrix in the model, that is every column.
type workingSet struct {
	columns []int
	gram    vec.Matrix[float64] // empty if the set has outgrown it

	whole     bool
	leastRoom int
	capacity  int // of gram
	member    []bool
	kept      []int // the former positions of the columns that an update keeps
	scratch   []float64
}

const (
	maxGram        = 2048 // columns in the Gram matrix of a working set
	leastNewcomers = 12
)

// gramCapacity returns the most columns worth a Gram matrix. A sweep over more
// would be cheaper on the columns themselves, or the matrix would outweigh A.
func gramCapacity(p *problem) int {
	if p.hasGram() {
		return p.cols
	}
	work := p.design.columnWork()
	side := int(math.Sqrt(float64(work) * float64(p.cols)))
	return min(p.cols, maxGram, 64+2*min(work, maxGram), max(256, side))
}

func newWorkingSet(p *problem) workingSet {
	capacity := gramCapacity(p)
	if p.hasGram() {
		return workingSet{columns: indices(p.cols), gram: p.gram, whole: true, leastRoom: leastNewcomers, capacity: capacity}
	}
	stride := paddedStride(capacity)
	return workingSet{
		columns:  make([]int, 0, p.cols),
		gram:     vec.Matrix[float64]{Data: make([]float64, capacity*stride), Stride: stride},
		capacity: capacity, member: make([]bool, p.cols), kept: make([]int, 0, capacity),
		// A Gram matrix of 2√cols columns costs less than the pass that it may save,
		// but a set far larger than the support can be makes for poor rounds.
		leastRoom: max(leastNewcomers, min(2*int(math.Sqrt(float64(p.cols))), p.design.columnWork()/4)),
		scratch:   p.design.gramScratch(capacity),
	}
}

func (s *workingSet) hasGram() bool { return s.gram.Rows > 0 }

func (s *workingSet) forget() {
	if s.whole {
		return
	}
	for _, j := range s.columns {
		s.member[j] = false
	}
	s.columns, s.gram.Rows, s.gram.Cols = s.columns[:0], 0, 0
}

// room returns how many columns may join a support of the given size.
func (s *workingSet) room(support int) int {
	room := max(s.leastRoom, support/2)
	if spare := s.capacity - support; spare > support/8 {
		return min(room, spare)
	}
	return room
}

// update makes the set the support and the newcomers. It tells the face where its
// columns went.
func (s *workingSet) update(w *workspace, newcomers []candidate, f *face) {
	if s.whole {
		return
	}
	s.keepSupport(w.u, f)
	known := s.gram.Rows
	for _, j := range w.support {
		if !s.member[j] {
			s.add(j)
		}
	}
	for _, c := range newcomers {
		s.add(c.column)
	}

	size := len(s.columns)
	if size > s.capacity {
		f.forget()
		s.gram.Rows, s.gram.Cols = 0, 0
	} else {
		s.gram.Rows, s.gram.Cols = size, size
		w.loss.design.extendGram(s.gram, s.columns, known, s.scratch, &w.budget)
	}
}

func (s *workingSet) add(j int) {
	s.columns, s.member[j] = append(s.columns, j), true
}

// keepSupport drops the columns whose coefficient is 0, and closes up the Gram matrix.
func (s *workingSet) keepSupport(u []float64, f *face) {
	all := s.columns
	s.columns, s.kept = s.columns[:0], s.kept[:0]
	for i, j := range all {
		if s.member[j] = u[j] != 0; s.member[j] {
			s.columns = append(s.columns, j)
			if s.hasGram() {
				s.kept = append(s.kept, i)
			}
		}
	}
	if len(s.kept) == s.gram.Rows {
		return
	}
	f.renumber(s.kept, s.gram.Rows)
	for to, from := range s.kept {
		dst, src := s.gram.Row(to)[:len(s.kept)], s.gram.Row(from)
		for k, i := range s.kept {
			dst[k] = src[i]
		}
	}
	s.gram.Rows, s.gram.Cols = len(s.kept), len(s.kept)
}
