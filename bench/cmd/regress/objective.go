package main

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

// lossAt returns the loss at x, and its gradient in Ax with the sign changed.
func lossAt(t *worker.Task, b, x []float64, intercept float64) (loss float64, residual []float64) {
	residual = product(t.A, x)
	for i, z := range residual {
		if z += intercept; t.Offset != nil {
			z += t.Offset[i]
		}
		switch t.Loss {
		case worker.Squared:
			loss, residual[i] = loss+(b[i]-z)*(b[i]-z)/2, b[i]-z
		case worker.Logistic:
			loss += max(-b[i]*z, 0) + math.Log1p(math.Exp(-math.Abs(z)))
			residual[i] = b[i] / (1 + math.Exp(b[i]*z))
		case worker.Poisson:
			residual[i] = b[i] - math.Exp(z)
			if loss -= residual[i]; b[i] > 0 {
				loss += b[i] * (math.Log(b[i]) - z)
			}
		}
	}
	return loss, residual
}

// lossAtZero is lossAt for x = 0. Only Poisson rows have an intercept to fit there.
func lossAtZero(t *worker.Task, b []float64) (loss float64, residual []float64) {
	if loss, residual = lossAt(t, b, nil, 0); t.Intercept {
		return lossAt(t, b, nil, math.Log(sum(b)/(sum(b)-sum(residual))))
	}
	return loss, residual
}

func groupSize(t *worker.Task) int {
	if t.Penalty == worker.Group {
		return int(t.Shape)
	}
	return 1
}

// dualNorm returns the least λ that balances the residual's correlations.
func dualNorm(t *worker.Task, residual []float64) (largest float64) {
	for correlations := range slices.Chunk(correlate(t.A, residual), groupSize(t)) {
		largest = max(largest, norm(correlations))
	}
	return largest
}

func lambdaMax(t *worker.Task, b []float64) float64 {
	_, residual := lossAtZero(t, b)
	return dualNorm(t, residual)
}

func penaltyAt(t *worker.Task, lambda float64, x []float64) (total float64) {
	for part := range slices.Chunk(x, groupSize(t)) {
		size := norm(part)
		switch t.Penalty {
		case worker.L1, worker.Group:
			total += lambda * size
		case worker.ElasticNet:
			total += lambda * (size + t.Shape*size*size/2)
		case worker.NonNegative:
			if !(part[0] >= 0) {
				return math.Inf(1)
			}
		case worker.MCP:
			size = min(size, t.Shape*lambda)
			total += lambda*size - size*size/(2*t.Shape)
		case worker.SCAD:
			size = min(size, t.Shape*lambda)
			total += lambda*size - math.Pow(max(size-lambda, 0), 2)/(2*(t.Shape-1))
		}
	}
	return total
}

// shrinkage returns the factor by which the penalty's proximal map, with a step
// of 1, multiplies one group.
func shrinkage(t *worker.Task, lambda float64, part []float64) float64 {
	size := norm(part)
	if size <= lambda || t.Penalty == worker.NonNegative && part[0] < 0 {
		return 0
	}
	soft := 1 - lambda/size
	switch t.Penalty {
	case worker.ElasticNet:
		return soft / (1 + t.Shape*lambda)
	case worker.MCP:
		return min(1, soft/(1-1/t.Shape))
	case worker.SCAD:
		return min(1, max(soft, (t.Shape-1-t.Shape*lambda/size)/(t.Shape-2)))
	}
	return soft
}

// An assessment describes one fit of an answer.
type assessment struct {
	task              *worker.Task
	lambda, objective float64
	x, b, residual    []float64
}

func assess(t *worker.Task, answer []float64, k int) assessment {
	x, intercept := t.Fit(answer, k)
	loss, residual := lossAt(t, t.Response(k), x, *intercept)
	return assessment{t, t.Lambdas[k], loss + penaltyAt(t, t.Lambdas[k], x), x, t.Response(k), residual}
}

// lassoGap returns the duality gap at the residual, scaled to be feasible.
func (a assessment) lassoGap() float64 {
	scale := min(1, a.lambda/dualNorm(a.task, a.residual))
	return a.objective - scale*dot(a.b, a.residual) + scale*scale*dot(a.residual, a.residual)/2
}

// stepLength returns how far a proximal gradient step of 1 would move the fit,
// over the norm of the residual at 0. The columns have about unit norm.
func (a assessment) stepLength() float64 {
	moves := correlate(a.task.A, a.residual)
	for j, v := range a.x {
		moves[j] += v
	}
	j := 0
	for part := range slices.Chunk(moves, groupSize(a.task)) {
		factor := shrinkage(a.task, a.lambda, part)
		for k := range part {
			part[k], j = factor*part[k]-a.x[j], j+1
		}
	}
	if a.task.Intercept {
		moves = append(moves, sum(a.residual)/math.Sqrt(float64(len(a.b))))
	}
	_, first := lossAtZero(a.task, a.b)
	return norm(moves) / norm(first)
}
