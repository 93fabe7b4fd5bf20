package ops

import (
	"fmt"
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// L0Ball is the nonconvex set of vectors with
//
//	at most K entries other than 0
//
// Goroutines may share one.
type L0Ball[T vec.Float] struct{ K int }

// Prox keeps the K entries of largest magnitude, and sets the rest to 0. Among
// equals it keeps the earliest. The time is linear in len(x) whatever x holds.
func (s *L0Ball[T]) Prox(dst, x []T, _ T) {
	requirePair(dst, x)
	if s.K >= len(x) {
		floats.Copy(dst, x)
		return
	}
	least, ties := floats.Inf[T](), 0
	if s.K > 0 {
		least, ties = kthLargest(x, s.K)
	}
	for i, v := range x {
		if size := floats.Abs(v); size == least && ties > 0 {
			ties--
		} else if size <= least {
			v = 0
		}
		dst[i] = v
	}
}

// Value returns 0 inside the set and +Inf outside. The test is exact.
func (s *L0Ball[T]) Value(x []T) T { return T(indicator(countNonZero(x), float64(s.K))) }

// Validate requires K ≥ 0.
func (s *L0Ball[T]) Validate(int) error {
	if s == nil {
		return nilError("L0Ball")
	}
	if s.K < 0 {
		return fmt.Errorf("ops: L0Ball.K is %d, and must be at least 0", s.K)
	}
	return nil
}

// sortKey returns an integer that orders as |v| does, with NaN on top.
func sortKey[T vec.Float](v T) uint64 { return math.Float64bits(float64(v)) << 1 }

// fewCandidates is as many keys as are quicker to sort than to count again.
const fewCandidates = 64

// kthLargest returns the kth largest magnitude in x, and how many of the k
// largest equal it. It settles that magnitude a byte at a time, by counting, so
// it needs no copy of x and no order of x can slow it: there are 8 passes at most.
func kthLargest[T vec.Float](x []T, k int) (size T, ties int) {
	var prefix, settled uint64 // the candidates are the keys with key&settled == prefix
	candidates := len(x)
	for shift := 56; shift >= 0 && candidates > fewCandidates; shift -= 8 {
		var counts [256]int
		for _, v := range x {
			if key := sortKey(v); key&settled == prefix {
				counts[byte(key>>(shift&63))]++
			}
		}
		digit := len(counts) - 1
		for ; counts[digit] < k; digit-- {
			k -= counts[digit]
		}
		prefix, settled, candidates = prefix|uint64(digit)<<shift, settled|0xff<<shift, counts[digit]
	}
	if candidates <= fewCandidates {
		keys := make([]uint64, 0, fewCandidates) // on the stack
		for _, v := range x {
			if key := sortKey(v); key&settled == prefix {
				keys = append(keys, key)
			}
		}
		slices.Sort(keys)
		keys = keys[len(keys)-k:]
		prefix = keys[0]
		k, _ = slices.BinarySearch(keys, prefix+1)
	}
	return T(math.Float64frombits(prefix >> 1)), k
}
