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

	whole    bool
	capacity int // of gram
	member   []bool
	kept     []int // the former positions of the columns that an update keeps
	scratch  []float64
}

const maxGram = 2048 // columns in the Gram matrix of a working set

var leastNewcomers = 16
var tuneGrow = 1.0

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
		return workingSet{columns: indices(p.cols), gram: p.gram, whole: true, capacity: capacity}
	}
	stride := paddedStride(capacity)
	return workingSet{
		columns:  make([]int, 0, p.cols),
		gram:     vec.Matrix[float64]{Data: make([]float64, capacity*stride), Stride: stride},
		capacity: capacity, member: make([]bool, p.cols), kept: make([]int, 0, capacity),
		scratch: p.design.gramScratch(capacity),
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

// update makes the set the support of u and the worst of the violators, and
// reports whether any of those is new. It tells the face where its columns went.
func (s *workingSet) update(w *workspace, violators []candidate, f *face) (grew bool) {
	if s.whole {
		return false
	}
	s.keepSupport(w.u, f)
	known := s.gram.Rows
	for j, u := range w.u {
		if u != 0 && !s.member[j] {
			s.add(j)
		}
	}
	support := len(s.columns)
	room := max(leastNewcomers, int(tuneGrow*float64(support)))
	if spare := s.capacity - support; spare > support/8 {
		room = min(room, spare)
	}
	for _, c := range strongest(violators, room) {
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
	return size > support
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

// A candidate is a column with a claim to join a set.
type candidate struct {
	column   int
	strength float64
}

// strongest moves the count strongest candidates to the front and returns them.
func strongest(all []candidate, count int) []candidate {
	if len(all) <= count {
		return all
	}
	heap := all[:count] // the weakest on top
	for i := count/2 - 1; i >= 0; i-- {
		sink(heap, i)
	}
	for _, c := range all[count:] {
		if c.strength > heap[0].strength {
			heap[0] = c
			sink(heap, 0)
		}
	}
	return heap
}

func sink(heap []candidate, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].strength < heap[child].strength {
			child++
		}
		if heap[i].strength <= heap[child].strength {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}
