package theory_test

import (
	"fmt"
	"log"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/multistep/theory"
)

// A higher order is faster on an ill-conditioned problem, and tolerates less of a step.
func Example() {
	problem := theory.Quadratic{Mu: 0.01, Lipschitz: 1}
	for order := 1; order <= 3; order++ {
		analysis, err := theory.New(multistep.BDF(order))
		if err != nil {
			log.Fatal(err)
		}
		rate, _ := analysis.QuadraticRate(problem, 1)
		longest, _ := analysis.MaxStep(problem)
		fmt.Printf("BDF%d: rate %.3f at step 1, stable below step %.3f\n", order, rate, longest)
	}
	// Output:
	// BDF1: rate 0.990 at step 1, stable below step 2.000
	// BDF2: rate 0.985 at step 1, stable below step 1.600
	// BDF3: rate 0.982 at step 1, stable below step 1.379
}
