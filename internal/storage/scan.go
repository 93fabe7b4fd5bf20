package storage

import (
	"math"
	"math/bits"

	"github.com/proxstep/proxstep/internal/race"
)

// The entries of a word of marks, and the words that wait on the stack to be listed.
const wordBits, markWords = 64, 8

// An Edge is Factor·w + Bar, for a width w. The product is rounded before the sum, so
// all back ends agree.
type Edge struct {
	Factor, Bar float64
	// Upper says that only c can reach it, and not −c.
	Upper bool
}

// AppendReaching appends first+j for each j at which c[j] or −c[j] is at least the edge
// for w[j], or either is NaN.
//
// Which entries reach is hard to predict, so a kernel marks them with no branch.
func AppendReaching(dst []int, first int, c, w []float64, edge Edge) []int {
	keep, factor, bar := math.Float64frombits(math.MaxInt64), edge.Factor, edge.Bar // all bits but the sign
	if edge.Upper {
		keep = math.Float64frombits(math.MaxUint64)
	}
	requireLength(w, len(c))
	race.Read(c)
	race.Read(w)
	if len(c) < wordBits {
		return appendMarked(dst, first, markWord(c, w, keep, factor, bar))
	}
	var marks [markWords]uint64
	done := 0
	for done+wordBits <= len(c) {
		words := min(markWords, (len(c)-done)/wordBits)
		markReaching(marks[:], c[done:], w[done:], keep, factor, bar, words)
		for _, word := range marks[:words] {
			dst, done = appendMarked(dst, first+done, word), done+wordBits
		}
	}
	if last := len(c) - wordBits; done < len(c) { // a last word overlaps the one before
		markReaching(marks[:], c[last:], w[last:], keep, factor, bar, 1)
		dst = appendMarked(dst, first+done, marks[0]>>(done-last))
	}
	return dst
}

func appendMarked(dst []int, first int, word uint64) []int {
	for ; word != 0; word &= word - 1 {
		dst = append(dst, first+bits.TrailingZeros64(word))
	}
	return dst
}

func markWord(c, w []float64, keep, factor, bar float64) (word uint64) {
	w, mask := w[:len(c)], math.Float64bits(keep)
	for j := len(c) - 1; j >= 0; j-- {
		var mark uint64
		if !(math.Float64frombits(math.Float64bits(c[j])&mask) < float64(factor*w[j])+bar) {
			mark = 1
		}
		word = word<<1 | mark
	}
	return word
}

func markReachingGo(marks []uint64, c, w []float64, keep, factor, bar float64, words int) {
	for k := range marks[:words] {
		marks[k] = markWord(c[k*wordBits:][:wordBits], w[k*wordBits:], keep, factor, bar)
	}
}
