// Command portfolio chooses long-only holdings that add up to 1. It minimises
// half the variance less a multiple of the expected return, for three appetites.
package main

import (
	"context"
	"fmt"
	"log"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

var (
	assets  = []string{"bonds", "property", "shares", "gold"}
	returns = []float64{0.03, 0.06, 0.09, 0.02}

	covariance = vec.Matrix[float64]{Rows: 4, Cols: 4, Stride: 4, Data: []float64{
		0.0025, 0.0012, 0.0010, 0.0000,
		0.0012, 0.0144, 0.0120, 0.0018,
		0.0010, 0.0120, 0.0400, -0.0030,
		0.0000, 0.0018, -0.0030, 0.0225,
	}}
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	linear := make([]float64, len(assets)) // the loss keeps it, so it can change below
	risk, err := ops.NewQuadratic(covariance, linear)
	if err != nil {
		return err
	}
	step, err := multistep.NewProxGradient(risk, &ops.Simplex[float64]{Sum: 1}, 0)
	if err != nil {
		return err
	}
	solver, err := multistep.New(step, multistep.Options{})
	if err != nil {
		return err
	}

	holdings := make([]float64, len(assets))
	for _, appetite := range []float64{0, 0.2, 0.6} {
		vec.Scale(linear, -appetite, returns)
		if _, err := solver.Solve(context.Background(), holdings); err != nil {
			return err
		}
		fmt.Printf("appetite %.1f:", appetite)
		for i, name := range assets {
			fmt.Printf("  %s %2.0f%%", name, 100*holdings[i])
		}
		fmt.Println()
	}
	return nil
}
