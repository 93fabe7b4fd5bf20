package regress_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"log"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func ExampleCrossValidate() {
	// b is about 10 + 2 times the first column. The second has nothing to do with it.
	a := vec.Matrix[float64]{Rows: 8, Cols: 2, Stride: 2, Data: []float64{1, 30, 2, 10, 3, 40, 4, 10, 5, 50, 6, 90, 7, 20, 8, 60}}
	b := []float64{12.2, 13.9, 15.8, 18.3, 20.1, 21.8, 23.8, 26.2}

	cv, err := regress.CrossValidate(context.Background(), a, b, &ops.L1[float64]{Lambda: 1}, regress.CVOptions{
		Model: regress.ModelOptions{Intercept: true, Standardize: true},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f + %.1f\n", cv.Fit.Intercept, cv.Fit.Coefficients)
	// Output: 10 + [2.0 0.0]
}

func ExampleReadFit() {
	saved, err := json.Marshal(regress.Fit[float64]{
		Coefficients: []float64{0.5, -1},
		Intercept:    -1,
		Loss:         regress.Logistic(),
		Columns:      []regress.Column{{Name: "dose"}, {Name: "site", Levels: []string{"arm"}, Baseline: "leg"}},
	})
	if err != nil {
		log.Fatal(err)
	}

	fit, err := regress.ReadFit[float32](bytes.NewReader(saved))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(fit.PredictRow([]float32{4, 1}, 0)) // a dose of 4, in the arm
	// Output: 0.5 <nil>
}
