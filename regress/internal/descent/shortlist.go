package descent

import "math"

// A candidate is a column, or a group of them, with a claim to join a set.
type candidate struct {
	index    int
	strength float64
}

// A shortlist keeps the strongest of the candidates that it is offered. It lets
// them pile up to twice its size before it trims, so an offer costs O(1).
type shortlist struct {
	best []candidate
	size int
	bar  float64 // the strength that an offer must exceed
}

func (s *shortlist) open(size int) { s.best, s.size, s.bar = s.best[:0], size, math.Inf(-1) }

func (s *shortlist) offer(c candidate) {
	if s.best = append(s.best, c); len(s.best) == 2*s.size {
		s.trim()
	}
}

// overflowed reports whether a candidate of positive strength may have been left out.
func (s *shortlist) overflowed() bool { return s.bar > 0 }

// trim cuts the list to its size, by Hoare's selection.
func (s *shortlist) trim() {
	all, last := s.best, s.size-1
	if len(all) <= s.size {
		return
	}
	for low, high := 0, len(all)-1; low < high; {
		pivot, i, j := all[last].strength, low, high
		for i <= j {
			for all[i].strength > pivot {
				i++
			}
			for all[j].strength < pivot {
				j--
			}
			if i <= j {
				all[i], all[j] = all[j], all[i]
				i, j = i+1, j-1
			}
		}
		if j < last {
			low = i
		}
		if last < i {
			high = j
		}
	}
	s.best, s.bar = all[:s.size], all[last].strength
}
