package linalg

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

// A Spectrum is the result of an [Eigen] or an [SVD]. Each value is right to within a
// few roundings of the largest.
type Spectrum struct {
	// Values are in descending order.
	Values []float64
	// Vectors has an orthonormal row for each value, if they were asked for.
	Vectors vec.Matrix[float64]

	// Until the end, Values and off are the two diagonals of a reduced matrix.
	off         []float64
	withVectors bool
}

func newSpectrum(n int) Spectrum {
	// Rows are padded with zeros to whole vectors of AVX2, which spares each rotation a tail.
	stride := (n + 3) &^ 3
	vectors := vec.Matrix[float64]{Rows: n, Cols: n, Data: make([]float64, n*stride), Stride: stride}
	return Spectrum{Values: make([]float64, n), Vectors: vectors, off: make([]float64, n)}
}

// Leading returns the vectors of the values above a level, sharing their memory.
func (s *Spectrum) Leading(level float64) vec.Matrix[float64] {
	count := 0
	for count < len(s.Values) && s.Values[count] > level {
		count++
	}
	return Rows(s.Vectors, 0, count)
}

const (
	// maxSweeps, for each value, is LAPACK's limit. About two are usual.
	maxSweeps = 30
	// A block splits at an entry within this many roundings. Beside one of a single
	// rounding, a shift can equal the diagonal, and a sweep then changes nothing.
	splitRoundings = 4
)

// diagonalise runs sweeps of the QR algorithm until nothing is left off the diagonal.
// Each gets the last block that does not split, and the size below which an entry is
// rounding. It reports whether they converged.
func (s *Spectrum) diagonalise(sweep func(first, last int, negligible float64)) bool {
	n := len(s.Values)
	negligible := splitRoundings * floats.Epsilon[float64]() * (vec.NormInf(s.Values) + vec.NormInf(s.off[:max(0, n-1)]))
	for last, sweeps := n-1, 0; last > 0; {
		first := last
		for first > 0 && math.Abs(s.off[first-1]) > negligible {
			first--
		}
		if first > 0 {
			s.off[first-1] = 0
		}
		if first == last {
			last--
			continue
		}
		if sweeps++; sweeps > maxSweeps*n {
			return false
		}
		sweep(first, last, negligible)
	}
	return true
}

// givens returns the rotation that takes (f, g) to (r, 0).
func givens(f, g float64) (cos, sin, r float64) {
	square := f*f + g*g
	if square <= tinySquare {
		return 1, 0, f
	}
	// A sweep waits for each rotation in turn. This division need not wait for the root.
	r, inverse := math.Sqrt(square), 1/square
	return f * inverse * r, g * inverse * r, r
}

// rotate turns vectors i and j.
func (s *Spectrum) rotate(i, j int, cos, sin float64) {
	if v := &s.Vectors; s.withVectors {
		storage.Rotate(v.Data[i*v.Stride:][:v.Stride], v.Data[j*v.Stride:][:v.Stride], cos, sin)
	}
}

// sort is by selection, which takes the fewest exchanges.
func (s *Spectrum) sort() {
	for i := range s.Values {
		largest := i
		for j := i + 1; j < len(s.Values); j++ {
			if s.Values[j] > s.Values[largest] {
				largest = j
			}
		}
		if largest != i {
			s.Values[i], s.Values[largest] = s.Values[largest], s.Values[i]
			s.rotate(i, largest, 0, 1) // a vector's sign does not matter
		}
	}
}
