package storage

import (
	"math"

	"github.com/proxstep/proxstep/internal/race"
)

// FirstReaching returns the first j at which |c[j]| ≥ factor·w[j] + bar, or either
// side is NaN, and len(c) if there is none. The product is rounded before the sum,
// so all back ends agree.
func FirstReaching(c, w []float64, factor, bar float64) int {
	requireLength(w, len(c))
	race.Read(c)
	race.Read(w)
	for start := 0; start < len(c); start += chunkLen {
		n := min(chunkLen, len(c)-start)
		j := start + skipBelow(c[start:], w[start:], factor, bar, n)
		if j += skipBelowGo(c[j:], w[j:], factor, bar, start+n-j); j < start+n {
			return j
		}
	}
	return len(c)
}

// skipBelowGo counts the leading entries that are below their bounds. The
// assembly may stop up to a vector short of that.
func skipBelowGo(c, w []float64, factor, bar float64, n int) int {
	for j, v := range c[:n] {
		if !(math.Abs(v) < float64(factor*w[j])+bar) {
			return j
		}
	}
	return n
}
