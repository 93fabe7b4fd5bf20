package regress

import (
	"math"

	"github.com/proxstep/proxstep/vec"
)

// A workingSet holds the columns that a round may change, and their Gram matrix
// if it fits. Products already known are kept from round to round.
type workingSet struct {
	*problem
	columns  []int
	member   []bool              // by column
	products vec.Matrix[float64] // empty if the set has outgrown it

	capacity  int // of products
	leastRoom int
	scratch   []float64
}

// leastNewcomers may join the working set in any round.
const leastNewcomers = 12

func newWorkingSet(p *problem) workingSet {
	s := workingSet{
		problem: p, columns: make([]int, 0, p.cols), member: make([]bool, p.cols),
		capacity: p.cols, leastRoom: leastNewcomers,
	}
	if !p.hasGram() {
		// Past this capacity a sweep is cheaper on the columns themselves, or the
		// Gram matrix would outweigh A.
		work := p.design.columnWork()
		side := int(math.Sqrt(float64(work) * float64(p.cols)))
		s.capacity = min(p.cols, maxGram, 64+2*min(work, maxGram), max(256, side))
		// The products of 2√cols columns cost less than the pass that they may save,
		// but a set far larger than the support can be makes for poor rounds.
		s.leastRoom = max(leastNewcomers, min(2*int(math.Sqrt(float64(p.cols))), work/4))
		s.scratch = p.design.gramScratch(s.capacity)
	}
	stride := paddedStride(s.capacity)
	s.products = vec.Matrix[float64]{Data: make([]float64, s.capacity*stride), Stride: stride}
	return s
}

// paddedStride returns an odd number of cache lines, so that the rows of a matrix
// do not compete for a few sets of the cache.
func paddedStride(cols int) int { return (cols+7)&^7 | 8 }

func (s *workingSet) hasProducts() bool { return s.products.Rows > 0 }

func (s *workingSet) resize(size int) { s.products.Rows, s.products.Cols = size, size }

func (s *workingSet) forget() {
	for _, j := range s.columns {
		s.member[j] = false
	}
	s.columns = s.columns[:0]
	s.resize(0)
}

// room returns how many columns may join a support of the given size.
func (s *workingSet) room(support int) int {
	room := max(s.leastRoom, support/3)
	if spare := s.capacity - support; spare > support/8 {
		return min(room, spare)
	}
	return room
}

// update makes the set the support and the newcomers. It tells the face where its
// columns went. If the budget runs out, the set is fit only to be forgotten.
func (s *workingSet) update(w *workspace, newcomers []candidate, f *face) {
	for i := len(s.columns) - 1; i >= 0; i-- {
		if w.u[s.columns[i]] != 0 {
			continue
		}
		work := gatherWork * s.products.Rows
		if s.hasProducts() && f.member[i] {
			work += 2 * solveWork(len(f.members))
		}
		if s.remove(i, f); !w.budget.spend(work) {
			return
		}
	}
	known := s.products.Rows
	for _, j := range w.support {
		if !s.member[j] {
			s.add(j)
		}
	}
	for _, c := range newcomers {
		s.add(c.index)
	}

	switch size := len(s.columns); {
	case size > s.capacity:
		f.forget()
		s.resize(0)
	case s.hasGram():
		s.resize(size)
		s.lookUpProducts(known, &w.budget)
	default:
		s.resize(size)
		s.design.extendGram(s.products, s.columns, known, s.scratch, &w.budget)
	}
}

func (s *workingSet) add(j int) { s.columns, s.member[j] = append(s.columns, j), true }

// remove puts the last column in place of the one at position i.
func (s *workingSet) remove(i int, f *face) {
	last := len(s.columns) - 1
	s.member[s.columns[i]] = false
	s.columns[i], s.columns = s.columns[last], s.columns[:last]
	if !s.hasProducts() {
		return
	}
	f.replace(i, last)
	if p := s.products; i < last {
		row := p.Row(i)
		copy(row, p.Row(last))
		row[i] = row[last]
		for k, product := range row[:last] {
			p.Data[k*p.Stride+i] = product
		}
	}
	s.resize(last)
}

// lookUpProducts copies those of all but the known columns from the whole Gram matrix.
func (s *workingSet) lookUpProducts(known int, b *budget) {
	data, stride := s.products.Data, s.products.Stride
	for i := known; i < len(s.columns); i++ {
		from, to := s.gram.Row(s.columns[i]), data[i*stride:][:i+1]
		for k, other := range s.columns[:i+1] {
			product := from[other]
			to[k], data[k*stride+i] = product, product
		}
		if !b.spend(2 * gatherWork * len(to)) {
			return
		}
	}
}
