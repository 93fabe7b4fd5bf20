package ops_test

import (
	"fmt"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// The nearest weights that add up to 1, with none negative and none above 40%.
func ExampleCappedSimplex() {
	set := &ops.CappedSimplex[float64]{Upper: []float64{0.4, 0.4, 0.4, 0.4}, Sum: 1}
	weights := []float64{0.9, 0.3, 0.2, -0.4}
	set.Prox(weights, weights, 1)
	fmt.Printf("%.2f\n", weights)
	// Output: [0.40 0.35 0.25 0.00]
}

// Isotonic regression.
func ExampleMonotone() {
	set, _ := ops.NewMonotone[float64](5)
	x := []float64{1, 4, 2, 5, 4}
	set.Prox(x, x, 1)
	fmt.Println(x)
	// Output: [1 3 3 4.5 4.5]
}

// The nearest matrix that can be a covariance.
func ExamplePSDCone() {
	cone, _ := ops.NewPSDCone[float64](2)
	x := []float64{
		1, 3,
		3, 1,
	}
	cone.Prox(x, x, 1)
	fmt.Printf("%.1f\n", x)
	// Output: [2.0 2.0 2.0 2.0]
}

// The singular values 5 and 1 become 3 and 0, which leaves a matrix of rank 1.
func ExampleNuclear() {
	penalty, _ := ops.NewNuclear(2, 2, 2.0)
	x := []float64{
		3, 2,
		2, 3,
	}
	penalty.Prox(x, x, 1)
	fmt.Printf("%.1f\n", x)
	// Output: [1.5 1.5 1.5 1.5]
}

func ExampleAffine_SetRightHandSide() {
	sum := vec.Matrix[float64]{Rows: 1, Cols: 2, Data: []float64{1, 1}, Stride: 2}
	set, _ := ops.NewAffine(sum, []float64{0})
	for _, total := range []float64{2, 10} {
		if err := set.SetRightHandSide([]float64{total}); err != nil {
			fmt.Println(err)
		}
		x := []float64{1, 0}
		set.Prox(x, x, 1)
		fmt.Printf("%.1f\n", x)
	}
	// Output:
	// [1.5 0.5]
	// [5.5 4.5]
}
