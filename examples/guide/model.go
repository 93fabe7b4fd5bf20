package main

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

type table struct {
	columns []regress.Column
	a       vec.Matrix[float64] // a row for each patient
	b       []float64           // what to predict: the file's last column
}

func readTable(path string) (*table, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	lines, err := csv.NewReader(file).ReadAll()
	if err != nil {
		return nil, err
	}
	if len(lines) < 2 {
		return nil, fmt.Errorf("%s has no rows", path)
	}

	rows, cols := len(lines)-1, len(lines[0])-1
	t := &table{a: vec.Matrix[float64]{Rows: rows, Cols: cols, Stride: cols}}
	for _, name := range lines[0][:cols] {
		t.columns = append(t.columns, regress.Column{Name: name})
	}
	numbers := make([]float64, cols+1)
	for i, line := range lines[1:] {
		for j, cell := range line {
			if numbers[j], err = strconv.ParseFloat(cell, 64); err != nil {
				return nil, fmt.Errorf("row %d: %w", i+1, err)
			}
		}
		t.a.Data = append(t.a.Data, numbers[:cols]...)
		t.b = append(t.b, numbers[cols])
	}
	fmt.Printf("%d rows, starting with %v → %v\n", rows, t.a.Row(0), t.b[0])
	return t, nil
}

func train(ctx context.Context, t *table) (*regress.Fit[float64], error) {
	lasso := &ops.L1[float64]{Lambda: 1}
	cv, err := regress.CrossValidate(ctx, t.a, t.b, lasso, regress.CVOptions{
		Model: regress.ModelOptions{Intercept: true, Standardize: true},
	})
	if err != nil {
		return nil, err
	}
	for _, i := range []int{0, cv.OneStdErr, cv.Best} {
		fmt.Printf("λ = %3.0f: typical error %.0f\n", cv.Lambdas[i], math.Sqrt(2*cv.Mean[i]))
	}

	fit := cv.FitAt(cv.OneStdErr)
	fit.Columns = t.columns
	fmt.Printf("prediction = %.0f", fit.Intercept)
	for j, coefficient := range fit.Coefficients {
		if coefficient != 0 {
			fmt.Printf(" %+.2f·%s", coefficient, fit.Columns[j].Name)
		}
	}
	fmt.Println()
	return &fit, nil
}

func save(fit *regress.Fit[float64], path string) error {
	data, err := json.Marshal(fit)
	if err != nil {
		return err
	}
	return os.WriteFile(path, data, 0o644)
}
