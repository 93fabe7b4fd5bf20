// Command control steers a cart to rest at 0. Its motor has a limited force, and the
// track a speed limit and a wall. At each tick it plans a horizon of pushes, applies the
// first, and starts the next plan from the rest.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/proxstep/proxstep/qp"
	"github.com/proxstep/proxstep/vec"
)

const (
	horizon = 30
	tick    = 0.1  // seconds
	effort  = 0.05 // the cost of force, against that of distance

	maxForce = 1.0
	maxSpeed = 1.5
	wall     = -0.05 // the least position
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	// The plan adds moves·plan to the positions that the cart would drift through. The cost is
	// ½‖drift + moves·plan‖² + ½·effort·‖plan‖².
	response := newResponse()
	moves, cost := response, newMatrix(horizon)
	moves.Rows = horizon
	vec.MatTransMul(cost, moves, moves)
	for i := range horizon {
		cost.Row(i)[i] += effort
	}
	solver, err := qp.NewSolver(cost, response, qp.Options{})
	if err != nil {
		return err
	}
	problem := &qp.Problem[float64]{
		Linear:   make([]float64, horizon),
		Lower:    slices.Repeat([]float64{-maxForce}, horizon),
		Upper:    slices.Repeat([]float64{maxForce}, horizon),
		RowLower: make([]float64, 2*horizon),
		RowUpper: make([]float64, 2*horizon),
	}
	plan := &qp.Solution[float64]{X: make([]float64, horizon)}

	position, speed, drift := 4.0, 0.0, make([]float64, horizon)
	for k := range 57 {
		for i := range horizon {
			drift[i] = position + speed*tick*float64(i+1)
			problem.RowLower[i], problem.RowUpper[i] = wall-drift[i], math.Inf(1)
			problem.RowLower[horizon+i], problem.RowUpper[horizon+i] = -maxSpeed-speed, maxSpeed-speed
		}
		vec.MatTransVec(problem.Linear, moves, drift)
		if _, err := solver.Solve(context.Background(), plan, problem); err != nil {
			return err
		}
		force := plan.X[0]
		position, speed = position+speed*tick+force*tick*tick/2, speed+force*tick
		if k%14 == 0 {
			fmt.Printf("%.1f s: force %+.2f, position %+.3f, speed %+.2f\n", float64(k+1)*tick, force, position, speed)
		}
		copy(plan.X, plan.X[1:]) // the warm start
	}
	return nil
}

// newResponse maps a plan to the distance it has moved the cart by each tick, and below
// that to the speed it has added.
func newResponse() vec.Matrix[float64] {
	a := newMatrix(2 * horizon)
	for i := range horizon {
		for j := range i + 1 {
			a.Row(i)[j] = tick * tick * (float64(i-j) + 0.5)
			a.Row(horizon + i)[j] = tick
		}
	}
	return a
}

func newMatrix(rows int) vec.Matrix[float64] {
	return vec.Matrix[float64]{Rows: rows, Cols: horizon, Stride: horizon, Data: make([]float64, rows*horizon)}
}
