// Command portfolio chooses holdings that add up to 1, within a limit on each position and
// on each sector. It minimises half the variance less a multiple of the expected return,
// for three appetites, and then asks for the impossible.
package main

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/qp"
	"github.com/proxstep/proxstep/vec"
)

var (
	assets  = []string{"bonds", "credit", "property", "shares", "gold"}
	returns = []float64{0.03, 0.045, 0.06, 0.09, 0.02}

	covariance = vec.Matrix[float64]{Rows: 5, Cols: 5, Stride: 5, Data: []float64{
		0.0025, 0.0020, 0.0012, 0.0010, 0.0000,
		0.0020, 0.0064, 0.0030, 0.0060, 0.0000,
		0.0012, 0.0030, 0.0144, 0.0120, 0.0018,
		0.0010, 0.0060, 0.0120, 0.0400, -0.0030,
		0.0000, 0.0000, 0.0018, -0.0030, 0.0225,
	}}

	rules = vec.Matrix[float64]{Rows: 3, Cols: 5, Stride: 5, Data: []float64{
		1, 1, 1, 1, 1, // the budget
		1, 1, 0, 0, 0, // the debt sector
		0, 0, 1, 1, 0, // the growth sector
	}}
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	solver, err := qp.NewSolver(covariance, rules, qp.Options{})
	if err != nil {
		return err
	}
	problem := &qp.Problem[float64]{
		Linear:   make([]float64, len(assets)),
		Lower:    []float64{0, 0, 0, 0, 0},
		Upper:    []float64{0.5, 0.4, 0.4, 0.4, 0.2},
		RowLower: []float64{1, 0.2, math.Inf(-1)},
		RowUpper: []float64{1, 0.7, 0.6},
	}
	holdings := &qp.Solution[float64]{X: make([]float64, len(assets))}

	for _, appetite := range []float64{0, 0.2, 1} {
		vec.Scale(problem.Linear, -appetite, returns)
		if _, err := solver.Solve(context.Background(), holdings, problem); err != nil {
			return err
		}
		fmt.Printf("appetite %.1f:", appetite)
		for i, name := range assets {
			fmt.Printf("  %s %2.0f%%", name, 100*holdings.X[i])
		}
		fmt.Println()
	}

	// With 30% in debt, 40% in growth and 20% in gold, the budget cannot be spent.
	problem.RowUpper[1], problem.RowUpper[2] = 0.3, 0.4
	_, err = solver.Solve(context.Background(), holdings, problem)
	if errors.Is(err, multistep.ErrInfeasible) {
		fmt.Println(err)
		return nil
	}
	return err
}
