package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A problem is one panel of a picture, and one row of a table.
type problem struct {
	name  string
	m     multistep.Map[float64]
	start []float64
	rho   float64 // for TwoStep, if it takes part
	// quality, if set, scores an answer, since schemes may end at different ones.
	quality func(x []float64) float64
}

func gaussian(rng *rand.Rand, rows, cols int) vec.Matrix[float64] {
	a := linalg.NewMatrix[float64](rows, cols)
	for i := range a.Data {
		a.Data[i] = rng.NormFloat64()
	}
	return a
}

// orthonormal returns random orthonormal rows. It does not pivot, so rounding cannot
// make one back end draw a different matrix from another.
func orthonormal(rng *rand.Rand, rows, cols int) vec.Matrix[float64] {
	q := gaussian(rng, rows, cols)
	for i := range rows {
		row := q.Row(i)
		for j := range i {
			vec.Axpy(row, -vec.Dot(q.Row(j), row), q.Row(j), row)
		}
		vec.Scale(row, 1/vec.Norm2(row), row)
	}
	return q
}

// The singular values σᵣ of the sensing matrices, for r from 1 to their number.
var spectra = []struct {
	name  string
	value func(r, count float64) float64
}{
	{"uniform", func(r, count float64) float64 { return (count + 1 - r) / count }},
	{"1/r", func(r, _ float64) float64 { return 1 / r }},
	{"exp(−r)", func(r, _ float64) float64 { return math.Exp(1 - r) }},
}

// A sensing is a least-squares loss with ‖A‖₂ = 1, and the λmax = ‖Aᵀb‖∞ at which
// its lasso's answer becomes 0.
type sensing struct {
	name      string
	loss      *ops.LeastSquares[float64]
	lambdaMax float64
}

// sensings returns a loss for each spectrum, with A = UΣVᵀ and b = A·x. They share
// U, V and x, of whose entries a tenth are Gaussian and the rest 0.
func sensings(rng *rand.Rand, rows, cols int) ([]sensing, error) {
	u, vT := orthonormal(rng, rows, rows), orthonormal(rng, rows, cols)
	signal := make([]float64, cols)
	copy(signal, gaussian(rng, 1, cols/10).Data)

	var all []sensing
	for _, spectrum := range spectra {
		scaled, a := linalg.NewMatrix[float64](rows, cols), linalg.NewMatrix[float64](rows, cols)
		for r := range rows {
			vec.Scale(scaled.Row(r), spectrum.value(float64(r+1), float64(rows)), vT.Row(r))
		}
		vec.MatMul(a, u, scaled)
		b, correlations := make([]float64, rows), make([]float64, cols)
		vec.MatVec(b, a, signal)
		vec.MatTransVec(correlations, a, b)
		loss, err := ops.NewLeastSquares(a, b)
		if err != nil {
			return nil, err
		}
		all = append(all, sensing{spectrum.name, loss, vec.NormInf(correlations)})
	}
	return all, nil
}

// sensingProblems pairs each loss with the penalty for each value of a parameter.
func sensingProblems(rng *rand.Rand, rows, cols int, label string, values []float64,
	penalty func(value, lambdaMax float64) ops.Operator[float64],
) (problems []problem, err error) {
	losses, err := sensings(rng, rows, cols)
	if err != nil {
		return nil, err
	}
	for _, value := range values {
		for _, s := range losses {
			h := penalty(value, s.lambdaMax)
			m, err := multistep.NewProxGradient(s.loss, h, 1)
			if err != nil {
				return nil, err
			}
			problems = append(problems, problem{
				name: s.name + ", " + fmt.Sprintf(label, value), m: m, start: make([]float64, cols),
				quality: func(x []float64) float64 { return s.loss.Gradient(make([]float64, cols), x) + h.Value(x) },
			})
		}
	}
	return problems, nil
}

func l1Problems(rng *rand.Rand) ([]problem, error) {
	return sensingProblems(rng, 50, 100, "λ = %g λmax", []float64{0.1, 0.01}, func(ratio, lambdaMax float64) ops.Operator[float64] {
		return &ops.L1[float64]{Lambda: ratio * lambdaMax}
	})
}

// logSumProblems keeps the penalty's slope at 0, λ/θ, at a twentieth of λmax, so that
// θ changes only how concave it is.
func logSumProblems(rng *rand.Rand) ([]problem, error) {
	return sensingProblems(rng, 20, 50, "θ = %g", []float64{1, 0.1}, func(theta, lambdaMax float64) ops.Operator[float64] {
		return &ops.LogSum[float64]{Lambda: theta * lambdaMax / 20, Theta: theta}
	})
}

func projectionProblems(rng *rand.Rand) (problems []problem, err error) {
	const dim, cols = 500, 400
	c1, noise, c2 := gaussian(rng, dim, cols), gaussian(rng, dim, cols), linalg.NewMatrix[float64](dim, cols)
	start := gaussian(rng, 1, dim).Data
	first, err := ops.NewSubspace(c1)
	if err != nil {
		return nil, err
	}
	for _, sigma := range []float64{0.03, 0.1, 0.3, 0.9} {
		vec.Mix(c2.Data, []float64{1 - sigma, sigma}, [][]float64{c1.Data, noise.Data})
		second, err := ops.NewSubspace(c2)
		if err != nil {
			return nil, err
		}
		m, mapErr := multistep.NewAlternatingProjections[float64](dim, first, second)
		rho, rhoErr := multistep.EstimateRho[float64](dim, first, second)
		if err := errors.Join(mapErr, rhoErr); err != nil {
			return nil, err
		}
		problems = append(problems, problem{name: fmt.Sprintf("σ = %g, ρ = %.2g", sigma, rho), m: m, start: start, rho: rho})
	}
	return problems, nil
}

func factorizationProblems(rng *rand.Rand) (problems []problem, err error) {
	const size = 100
	for _, rank := range []int{5, 20} {
		r, start := linalg.NewMatrix[float64](size, size), gaussian(rng, 2*size, rank).Data
		vec.MatMulTrans(r, gaussian(rng, size, rank), gaussian(rng, size, rank))
		for _, step := range []float64{0.001, 0.01, 1} {
			m, err := multistep.NewFactorization(r, rank, step)
			if err != nil {
				return nil, err
			}
			problems = append(problems, problem{name: fmt.Sprintf("rank %d, α = %g", rank, step), m: m, start: start})
		}
	}
	return problems, nil
}
