package storage

// Relocate lets a test put the private arrays of m beside guard pages.
func (m *Sparse[S]) Relocate(move func(starts []int, index []int32, values []S) ([]int, []int32, []S)) {
	m.starts, m.index, m.values = move(m.starts, m.index, m.values)
}
