// Package race tells the race detector, which does not see into assembly, what a
// kernel reads and writes. Without -race its functions compile to nothing.
package race

import "golang.org/x/exp/constraints"

type number interface {
	constraints.Float | constraints.Integer
}

// ReadRows notes that every entry of a row-major matrix is read.
func ReadRows[E number](data []E, rows, cols, stride int) {
	for i := 0; Enabled && cols > 0 && i < rows; i++ {
		Read(data[i*stride:][:cols])
	}
}

// WriteRows notes that every entry of a row-major matrix is written.
func WriteRows[E number](data []E, rows, cols, stride int) {
	for i := 0; Enabled && cols > 0 && i < rows; i++ {
		Write(data[i*stride:][:cols])
	}
}
