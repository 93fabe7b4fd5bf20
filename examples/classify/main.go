// Command classify fits a sparse logistic classifier. Of 50 features only three
// bear on the label. The ℓ1 penalty, at a λ chosen by cross-validation, leaves
// the others at 0 or close to it.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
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
	cv, err := regress.CrossValidate(context.Background(), a, labels, &ops.L1[float64]{Lambda: 1}, regress.CVOptions{
		Model:      regress.ModelOptions{Intercept: true, Standardize: true},
		Solver:     regress.Options{Loss: regress.Logistic()},
		Folds:      5,
		NumLambdas: 20,
	})
	if err != nil {
		return err
	}
	fit := cv.FitAt(cv.OneStdErr) // the simplest that is about as good as the best
	for j, coefficient := range fit.Coefficients {
		if coefficient != 0 {
			fmt.Printf("feature %2d: %+.2f\n", j, coefficient)
		}
	}
	fmt.Printf("intercept:  %+.2f\n", fit.Intercept)

	row := make([]float64, features)
	row[3] = 1
	probability, err := fit.PredictRow(row, 0)
	if err != nil {
		return err
	}
	fmt.Printf("with feature 3 at 1, the label is +1 with probability %.2f\n", probability)
	return nil
}

// simulate draws labels that depend on features 3, 17 and 42.
func simulate() (a vec.Matrix[float64], labels []float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	a = vec.Matrix[float64]{Rows: samples, Cols: features, Stride: features}
	for i := range samples {
		for range features {
			a.Data = append(a.Data, rng.NormFloat64())
		}
		row := a.Row(i)
		labels = append(labels, math.Copysign(1, 2*row[3]-1.5*row[17]+row[42]+0.5+rng.NormFloat64()))
	}
	return a, labels
}
