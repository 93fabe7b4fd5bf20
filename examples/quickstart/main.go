// Quickstart solves a small lasso. It is the program in the README.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

func main() {
	a := vec.Matrix[float64]{Rows: 2, Cols: 3, Stride: 3, Data: []float64{1, 0, 0.5, 0, 1, 0.2}}
	loss, err := ops.NewLeastSquares(a, []float64{3, -2})
	check(err)
	step, err := multistep.NewProxGradient(loss, &ops.L1[float64]{Lambda: 0.5}, 0) // 0 chooses the step size
	check(err)
	solver, err := multistep.New(step, multistep.Options{Scheme: multistep.BDF(3)}) // mix three iterates
	check(err)

	x := make([]float64, 3)
	_, err = solver.Solve(context.Background(), x) // allocates nothing
	check(err)
	fmt.Printf("%.2f\n", x) // [2.50 -1.50 0.00]
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
