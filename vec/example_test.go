package vec_test

import (
	"fmt"

	"github.com/proxstep/proxstep/vec"
)

// Kernels write to their first argument, and allocate nothing.
func Example() {
	x, y := []float32{1, 2, 3}, []float32{10, 20, 30}
	vec.Axpy(y, 2, x, y)
	fmt.Println(y, vec.Dot(x, y))
	// Output: [12 24 36] 168
}

// A Stride larger than Cols leaves columns out, with no copy.
func ExampleMatrix() {
	firstTwoColumns := vec.Matrix[float64]{Rows: 2, Cols: 2, Stride: 3, Data: []float64{
		1, 2, 100,
		3, 4, 200,
	}}
	product := make([]float64, 2)
	vec.MatVec(product, firstTwoColumns, []float64{1, 10})
	fmt.Println(firstTwoColumns.Row(1), product)
	// Output: [3 4] [21 43]
}
