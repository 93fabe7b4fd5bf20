package regress_test

import (
	"context"
	"fmt"
	"log"

	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// One of four untreated patients recovered, and three of four treated ones.
func ExampleFit() {
	treated := vec.Matrix[float64]{Rows: 8, Cols: 1, Stride: 1, Data: []float64{0, 0, 0, 0, 1, 1, 1, 1}}
	recovered := []float64{0, 0, 1, 0, 1, 1, 0, 1}
	model, err := regress.NewModel(treated, regress.ModelOptions{Intercept: true})
	if err != nil {
		log.Fatal(err)
	}
	solver, err := model.NewSolver(regress.Options{Loss: regress.Logistic()})
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 1)
	result, err := solver.Solve(context.Background(), x, recovered, nil)
	if err != nil {
		log.Fatal(err)
	}

	fit := regress.Fit[float64]{Coefficients: x, Intercept: result.Intercept, Loss: regress.Logistic()}
	probability, err := fit.PredictRow([]float64{1}, 0)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", probability)
	// Output: 0.75
}

// A loss has a text form, for configuration files and for flag.TextVar.
func ExampleLoss() {
	var loss regress.Loss
	fmt.Println(loss)
	if err := loss.UnmarshalText([]byte("huber(1.5)")); err != nil {
		log.Fatal(err)
	}
	fmt.Println(loss == regress.Huber(1.5))
	// Output:
	// squared
	// true
}
