// Package backend says which instruction set the kernels of every package use.
package backend

// An ID is an instruction set.
type ID uint8

// The back ends. Generic is plain Go.
const (
	Generic ID = iota
	NEON
	AVX2
	AVX512
)

func (id ID) String() string {
	return [...]string{Generic: "generic", NEON: "neon", AVX2: "avx2", AVX512: "avx512"}[id]
}

var (
	// Available lists those that this CPU runs, best first.
	Available = append(detect(), Generic)

	// Best is the first of them.
	Best = Available[0]

	// Active is what kernels branch on, and only vec.SetBackend changes it. Calling
	// through a function value instead would send every caller's slices to the heap.
	Active = Best
)
