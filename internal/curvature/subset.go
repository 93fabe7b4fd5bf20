package curvature

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/vec"
)

// A Subset multiplies by the part of a model's Hessian that belongs to some of the entries.
// It works on a copy of their columns, which is far quicker if they are few or float32.
type Subset[T vec.Float] struct {
	model   *Model[T]
	entries []int
	columns []float64 // one after another
	packed  []float64 // a vector, at the entries
}

// maxCopied is the most entries of A that are copied: a megabyte, to stay in cache.
const maxCopied = 1 << 17

// NewSubset returns an empty subset of the entries of m.
func NewSubset[T vec.Float](m *Model[T]) *Subset[T] {
	capacity := 0
	if a := m.a; a.Sparse == nil && a.Kind != Quadratic && a.Rows > 0 {
		capacity = min(a.Cols, maxCopied/a.Rows)
	}
	return &Subset[T]{model: m, entries: make([]int, 0, capacity), columns: make([]float64, capacity*m.a.Rows), packed: make([]float64, capacity)}
}

// Choose makes the subset the given number of entries, and reports whether there is room.
func (s *Subset[T]) Choose(count int, entry func(k int) int) bool {
	if count == 0 || count > cap(s.entries) {
		return false
	}
	a, before := s.model.a.Dense, len(s.entries)
	s.entries = s.entries[:count]
	for k := range s.entries {
		j := entry(k)
		if k < before && s.entries[k] == j {
			continue
		}
		s.entries[k] = j
		for i := range a.Rows {
			s.columns[k*a.Rows+i] = float64(a.Data[i*a.Stride+j])
		}
	}
	return true
}

// Multiply is [Model.Multiply] for a v that is 0 outside the subset. It sets dst to 0 there.
func (s *Subset[T]) Multiply(dst, v []float64) float64 {
	m, packed := s.model, s.packed[:len(s.entries)]
	columns := linalg.View(s.columns, len(packed), m.a.Rows)
	for k, j := range s.entries {
		packed[k] = v[j]
	}
	vec.MatTransVec(m.image, columns, packed)
	vec.Mul(m.scratch, m.weights, m.image)
	vec.MatVec(packed, columns, m.scratch)
	floats.Clear(dst)
	for k, j := range s.entries {
		dst[j] = packed[k]
	}
	return vec.Dot(m.scratch, m.image)
}
