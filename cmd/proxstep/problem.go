package main

import (
	"fmt"
	"slices"
	"time"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/memory"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A problem is the regression as proximal gradient sees it: centred and scaled
// as regress would do it, so that λ and the objective mean the same in both.
type problem[T vec.Float] struct {
	loss    *ops.LeastSquares[T]
	penalty ops.Operator[T]
	about   string

	means, scales []float64
	responseMean  float64
}

func newProblem[T vec.Float](cfg *config, data *dataset) (*problem[T], error) {
	if data.table.IsSparse() {
		return nil, fmt.Errorf("%s: compare and -scheme need a dense table: use solve without -scheme", data.source)
	}
	raw, err := denseDesign[float64](data.takeTable(), data.layout)
	if err == nil {
		err = memory.Check(8 * int64(len(raw.Data)))
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", data.source, err)
	}
	response := data.b
	p := &problem[T]{means: make([]float64, raw.Cols), scales: slices.Repeat([]float64{1}, raw.Cols)}
	a := vec.Matrix[T]{Rows: raw.Rows, Cols: raw.Cols, Stride: raw.Cols, Data: make([]T, len(raw.Data))}
	column := make([]float64, raw.Rows)
	for j := range raw.Cols {
		for i := range column {
			column[i] = raw.Data[i*raw.Stride+j]
		}
		if mean := centre(column); !cfg.noIntercept {
			p.means[j] = mean
		}
		spread := vec.Norm2(column)
		if spread == 0 && cfg.dropsConstants() {
			continue
		}
		if !cfg.noStandardize {
			p.scales[j] = spread
		}
		for i := range column {
			a.Data[i*a.Stride+j] = T((raw.Data[i*raw.Stride+j] - p.means[j]) / p.scales[j])
		}
	}
	if !cfg.noIntercept {
		p.responseMean = centre(response)
	}
	b := rounded[T](response)

	correlations := make([]T, a.Cols)
	vec.MatTransVec(correlations, a, b)
	family := penaltyFamily[T]{penaltyFlags: cfg.penalty}
	if p.penalty, p.about, err = family.chosen(family.scaleMax(vec.NormInf(correlations))); err != nil {
		return nil, err
	}
	p.loss, err = ops.NewLeastSquares(a, b)
	return p, err
}

// centre subtracts the mean and returns it. Measuring from the first value
// leaves a constant column exactly zero, with no rounding error to scale up.
func centre(x []float64) (mean float64) {
	first := x[0]
	vec.Shift(x, x, -first)
	rest := vec.Sum(x) / float64(len(x))
	vec.Shift(x, x, -rest)
	return first + rest
}

func (p *problem[T]) newSolver(cfg *config, s scheme, limit time.Duration) (*multistep.Solver[T], error) {
	const otherVectors = 32 // a generous count of those that are not the scheme's history
	if err := memory.Check(8 * int64(p.loss.Dim()) * int64(2*s.depth+otherVectors)); err != nil {
		return nil, err
	}
	step, err := multistep.NewProxGradient(p.loss, p.penalty, 0)
	if err != nil {
		return nil, err
	}
	return multistep.New(step, multistep.Options{Scheme: s.Scheme, Tol: cfg.tol, MaxIter: cfg.maxIter, TimeLimit: limit})
}

func (p *problem[T]) objective(x []T) float64 {
	return float64(p.loss.Gradient(make([]T, len(x)), x)) + float64(p.penalty.Value(x))
}

// restoreUnits turns x into coefficients of the file's columns.
func (p *problem[T]) restoreUnits(x []T) (intercept float64) {
	intercept = p.responseMean
	for j := range x {
		x[j] = T(float64(x[j]) / p.scales[j])
		intercept -= float64(x[j]) * p.means[j]
	}
	return intercept
}
