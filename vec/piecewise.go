package vec

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
)

// A Piece is the line Slope·(|x| − Origin), in force where |x| > From.
type Piece[T Float] struct{ From, Slope, Origin T }

const maxPieces = 3

// Piecewise applies an odd, piecewise linear function, such as the prox of the
// ℓ0, MCP, SCAD or Huber penalty. It takes one to three pieces in ascending
// order of From. With p the last of them for which |x[i]| > p.From,
//
//	dst[i] = sign(x[i])·p.Slope·(|x[i]| − p.Origin)
//
// and with no such piece, dst[i] = 0.
func Piecewise[T Float](dst, x []T, pieces ...Piece[T]) {
	if len(pieces) < 1 || len(pieces) > maxPieces {
		panic(badCount)
	}
	for _, p := range pieces {
		if floats.IsNaN(p.From) {
			shift(dst, x, p.From)
			return
		}
	}
	if p := pieces[0]; len(pieces) == 1 && p.Slope == 1 && p.Origin == 0 {
		hardThreshold(dst, x, p.From)
		return
	}
	piecewise(dst, x, pieces, len(pieces))
}

func piecewiseGo[T Float](dst, x []T, pieces []Piece[T], count int) {
	for i, v := range x {
		a := floats.Abs(v)
		dst[i] = 0
		if a <= pieces[0].From {
			continue
		}
		p := pieces[0]
		for _, later := range pieces[1:count] {
			if !(a <= later.From) {
				p = later
			}
		}
		dst[i] = T(math.Copysign(1, float64(v))) * (p.Slope * (a - p.Origin))
	}
}

func hardThresholdGo[T Float](dst, x []T, threshold T) {
	for i, v := range x {
		if floats.Abs(v) <= threshold {
			v = 0
		}
		dst[i] = v
	}
}
