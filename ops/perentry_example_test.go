package ops_test

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/ops"
)

func ExamplePerEntry() {
	inf := math.Inf(1)
	penalty := &ops.PerEntry[float64]{
		Op:      &ops.L1[float64]{Lambda: 1},
		Factors: []float64{0, 1, 2, inf, 1}, // entry 0 is free, and entry 3 is left out
		Upper:   []float64{inf, inf, inf, inf, 2.5},
	}
	x := []float64{5, 5, 5, 5, 5}
	if err := penalty.Validate(len(x)); err != nil {
		fmt.Println(err)
		return
	}
	penalty.Prox(x, x, 1)
	fmt.Println(x, penalty.Value(x))
	// Output: [5 4 3 0 2.5] 12.5
}
