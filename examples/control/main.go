// Command control steers a cart to rest at 0 with a motor of limited force. At
// each tick it plans a horizon of pushes, applies the first, and starts the next
// plan from the rest.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

const (
	horizon = 30
	tick    = 0.1  // seconds
	effort  = 0.05 // the cost of force, against that of distance
)

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	target := make([]float64, 2*horizon) // the loss keeps it, so it can change below
	cost, err := ops.NewLeastSquares(response(), target)
	if err != nil {
		return err
	}
	step, err := multistep.NewProxGradient(cost, &ops.Box[float64]{Lower: -1, Upper: 1}, 0)
	if err != nil {
		return err
	}
	solver, err := multistep.New(step, multistep.Options{Tol: 1e-8})
	if err != nil {
		return err
	}

	position, speed, plan := 4.0, 0.0, make([]float64, horizon)
	for k := range 51 {
		for i := range horizon { // the pushes must cancel where the cart would drift to
			target[i] = -(position + speed*tick*float64(i+1))
		}
		if _, err := solver.Solve(context.Background(), plan); err != nil {
			return err
		}
		force := plan[0]
		if k%10 == 0 {
			fmt.Printf("%.0f s: position %+.2f, force %+.2f\n", float64(k)*tick, position, force)
		}
		position, speed = position+speed*tick+force*tick*tick/2, speed+force*tick
		copy(plan, plan[1:]) // the warm start
	}
	return nil
}

// response maps a plan to the distance it has moved the cart by each tick, and
// below that to the weighted forces.
func response() vec.Matrix[float64] {
	a := vec.Matrix[float64]{Rows: 2 * horizon, Cols: horizon, Stride: horizon, Data: make([]float64, 2*horizon*horizon)}
	for i := range horizon {
		for j := range i + 1 {
			a.Row(i)[j] = tick * tick * (float64(i-j) + 0.5)
		}
		a.Row(horizon + i)[i] = math.Sqrt(effort)
	}
	return a
}
