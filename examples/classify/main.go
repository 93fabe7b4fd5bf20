// Command classify fits a sparse logistic classifier. Of 50 features only three
// bear on the label, and the ℓ1 penalty finds which.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

const samples, features = 1000, 50

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	a, labels := simulate()
	loss, err := ops.NewLogistic(a, labels)
	if err != nil {
		return err
	}
	penalty := &ops.Blocks[float64]{Parts: []ops.Block[float64]{
		{Dim: features, Op: &ops.L1[float64]{Lambda: 40}},
		{Dim: 1, Op: &ops.L1[float64]{}}, // the intercept is free
	}}
	step, err := multistep.NewProxGradient(loss, penalty, 0)
	if err != nil {
		return err
	}
	solver, err := multistep.New(step, multistep.Options{})
	if err != nil {
		return err
	}
	x := make([]float64, features+1)
	if _, err := solver.Solve(context.Background(), x); err != nil {
		return err
	}

	for j, coefficient := range x[:features] {
		if coefficient != 0 {
			fmt.Printf("feature %2d: %+.2f\n", j, coefficient)
		}
	}
	fmt.Printf("intercept:  %+.2f\n", x[features])
	return nil
}

// simulate draws labels that depend on features 3, 17 and 42. The last column
// is all ones, for the intercept.
func simulate() (a vec.Matrix[float64], labels []float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	a = vec.Matrix[float64]{Rows: samples, Cols: features + 1, Stride: features + 1}
	for i := range samples {
		for range features {
			a.Data = append(a.Data, rng.NormFloat64())
		}
		a.Data = append(a.Data, 1)
		row := a.Row(i)
		labels = append(labels, math.Copysign(1, 2*row[3]-1.5*row[17]+row[42]+0.5+rng.NormFloat64()))
	}
	return a, labels
}
