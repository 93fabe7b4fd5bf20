package descent

import (
	"cmp"
	"math"
	"slices"
)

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

// trim cuts the list to its size, by quickselect.
func (s *shortlist) trim() {
	all, last := s.best, s.size-1
	if len(all) <= s.size {
		return
	}
	for low, high := 0, len(all); high-low > 1; {
		middle := (low + high) / 2
		all[middle], all[high-1] = all[high-1], all[middle]
		pivot := all[high-1].strength
		at := low + partition(all[low:high-1], pivot)
		all[at], all[high-1] = all[high-1], all[at]
		next := at + 1
		if at == low { // as happens again and again if many are equal
			next += partition(all[next:high], math.Nextafter(pivot, math.Inf(-1)))
		}
		if last < at {
			high = at
		} else if low = next; last < next {
			break
		}
	}
	s.best, s.bar = all[:s.size], all[last].strength
}

// partition moves the candidates that exceed a strength to the front, and counts them.
// It compiles to no branch on the data, which would be mispredicted half the time.
func partition(list []candidate, strength float64) (count int) {
	for i, c := range list {
		list[i], list[count] = list[count], c
		stronger := 0
		if c.strength > strength {
			stronger = 1
		}
		count += stronger
	}
	return count
}

// Lists up to shortList long, as most are, are cheap to sort by insertion.
const shortList = 32

// sortByStrength puts the strongest first.
func sortByStrength(list []candidate) {
	if len(list) > shortList {
		slices.SortFunc(list, func(a, b candidate) int { return cmp.Compare(b.strength, a.strength) })
		return
	}
	for end, c := range list {
		i := end
		for ; i > 0 && list[i-1].strength < c.strength; i-- {
			list[i] = list[i-1]
		}
		list[i] = c
	}
}
