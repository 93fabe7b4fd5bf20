// Quickstart solves a small lasso. It is the program in the README.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func main() {
	a := vec.Matrix[float64]{Rows: 2, Cols: 3, Stride: 3, Data: []float64{1, 0, 0.5, 0, 1, 0.2}}
	model, err := regress.NewModel(a, regress.ModelOptions{}) // prepare A once
	if err != nil {
		log.Fatal(err)
	}
	solver, err := model.NewSolver(regress.Options{}) // one for each goroutine
	if err != nil {
		log.Fatal(err)
	}
	x, b, penalty := make([]float64, 3), []float64{3, -2}, &ops.L1[float64]{Lambda: 0.5}
	if _, err := solver.Solve(context.Background(), x, b, penalty); err != nil { // allocates nothing
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", x) // [2.50 -1.50 0.00]
}
