package multistep_test

import (
	"context"
	"fmt"
	"log"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
)

// Any scheme goes with any map. These all minimise (x − 3)² + |x|.
func Example() {
	loss, err := ops.NewSmoothFunc(1, 2, func(grad, x []float64) float64 {
		grad[0] = 2 * (x[0] - 3)
		return (x[0] - 3) * (x[0] - 3)
	})
	if err != nil {
		log.Fatal(err)
	}
	step, err := multistep.NewProxGradient(loss, &ops.L1[float64]{Lambda: 1}, 0)
	if err != nil {
		log.Fatal(err)
	}
	for _, scheme := range []multistep.Scheme{{}, multistep.BDF(3), multistep.Anderson(5)} {
		solver, err := multistep.New(step, multistep.Options{Scheme: scheme})
		if err != nil {
			log.Fatal(err)
		}
		x := []float64{0}
		if _, err := solver.Solve(context.Background(), x); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.3f\n", x)
	}
	// Output:
	// [2.500]
	// [2.500]
	// [2.500]
}
