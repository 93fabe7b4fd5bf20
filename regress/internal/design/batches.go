package design

import "github.com/proxstep/proxstep/internal/deadline"

// inBatches runs do on ranges of count items, each of which costs the given work,
// and looks at the budget between them. It reports whether it finished.
func inBatches(count, work int, b *deadline.Budget, do func(first, end int)) bool {
	width := max(4, 2*deadline.PollWork/work&^3)
	for first := 0; first < count; first += width {
		if b.Err() != nil {
			return false
		}
		do(first, min(first+width, count))
		b.Spend(min(width, count) * work)
	}
	return true
}

// dotEach is dotsOf, a column at a time.
func dotEach(s columnStorage, dst []float64, columns []int, r []float64, b *deadline.Budget) bool {
	work := s.columnWork() + deadline.CallWork
	for i, j := range columns {
		if dst[i] = s.dot(j, r); !b.Spend(work) {
			return false
		}
	}
	return true
}

// addEach is combine, a column at a time.
func addEach(s columnStorage, dst, multiples []float64, columns []int, b *deadline.Budget) bool {
	work := s.columnWork() + deadline.CallWork
	for i, j := range columns {
		if multiples[i] == 0 {
			continue
		}
		if s.add(j, multiples[i], dst); !b.Spend(work) {
			return false
		}
	}
	return true
}
