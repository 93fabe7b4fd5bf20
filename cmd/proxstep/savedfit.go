package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// Decoding a fit takes up to this many times the size of its file.
const decodingGrowth = 12

// checkNamesDiffer refuses to save what predict could not match by name.
func checkNamesDiffer(data *dataset) error {
	numbers := map[string]int{}
	for _, p := range data.predictors {
		if earlier, taken := numbers[p.Name]; taken {
			return fmt.Errorf("%s: %v has the name of column %d, but -save needs them to differ: rename one, or leave it out with -ignore %d",
				data.source, p.Column, earlier, p.Number)
		}
		numbers[p.Name] = p.Number
	}
	return nil
}

func saveFit[T vec.Float](cfg *config, data *dataset, f fit[T]) error {
	const mostIndented = 10_000 // coefficients; nobody reads more
	saved := regress.Fit[T]{Intercept: f.intercept, Loss: cfg.regressLoss(), Response: data.response, Offset: data.offsetName}
	if cfg.loss == "logistic" {
		saved.Labels = data.labels
	}
	for _, p := range data.predictors {
		saved.Coefficients = append(saved.Coefficients, f.coefficients[p.first:][:p.width()]...)
		saved.Columns = append(saved.Columns, regress.Column{Name: p.Name, Levels: p.indicated(), Baseline: p.baseline()})
	}
	content, err := saved.MarshalJSON()
	if err == nil && data.width <= mostIndented {
		content, err = json.MarshalIndent(saved, "", "\t")
	}
	if err == nil { // never replace a fit with one that is too large to load
		_, err = regress.ReadFit[T](bytes.NewReader(content))
	}
	if err != nil {
		return cannotWrite(cfg.save, inCommandTerms(err))
	}
	return replaceFile(cfg.save, append(content, '\n'))
}

func loadFit(path string, stdin io.Reader) (saved regress.Fit[float64], err error) {
	err = withFile(path, stdin, func(src io.Reader) error {
		if info, err := os.Stat(path); err == nil && info.Size() <= 64<<20 {
			if err := memory.Check(decodingGrowth * info.Size()); err != nil {
				return err
			}
		}
		if saved, err = regress.ReadFit[float64](src); err != nil {
			return inCommandTerms(withoutPath(err))
		}
		return nil
	})
	return saved, err
}
