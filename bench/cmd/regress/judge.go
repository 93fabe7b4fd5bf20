package main

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

const (
	// A lasso must reach this duality gap, as a share of ½‖b‖².
	gapTolerance = 1e-6
	// A nonconvex fit has no least objective to compare with, so its stepLength
	// must be this short.
	stepTolerance = 1e-8
	// Any other must come this near the least known objective, as a share of the one at 0.
	objectiveTolerance = 1e-8

	// The least objectives come from a solve at referenceTolerance, which is believed
	// only if its stepLength is at most referenceStep.
	referenceTolerance = 1e-12
	referenceStep      = 2e-6
	// An objective that is lower by less than this is no news.
	leastImprovement = objectiveTolerance / 100
)

// A judge decides whether answers to a task are accurate enough.
type judge struct {
	task     *worker.Task
	atZero   []float64
	least    []float64 // for each fit, if needsLeast
	improved bool      // an answer has lowered least
}

func newJudge(t *worker.Task) *judge {
	j := &judge{task: t}
	for k := range t.Lambdas {
		loss, _ := lossAtZero(t, t.Response(k))
		j.atZero = append(j.atZero, loss)
	}
	return j
}

func isLasso(t *worker.Task) bool {
	return t.Loss == worker.Squared && t.Penalty == worker.L1 && !t.IsPath()
}

func isNonconvex(t *worker.Task) bool { return t.Penalty == worker.MCP || t.Penalty == worker.SCAD }

func (j *judge) needsLeast() bool { return !isLasso(j.task) && !isNonconvex(j.task) }

// setLeast takes the least objectives from an answer, unless it is not optimal.
func (j *judge) setLeast(answer []float64) error {
	least := make([]float64, len(j.atZero))
	for k := range least {
		a := assess(j.task, answer, k)
		if step := a.stepLength(); !(step <= referenceStep) || math.IsInf(a.objective, 0) {
			return fmt.Errorf("fit %d is not optimal: its objective is %g, and a step moves it by %.1e", k, a.objective, step)
		}
		least[k] = a.objective
	}
	j.least = least
	return nil
}

// passes reports whether every fit of the answer is accurate enough.
func (j *judge) passes(answer []float64) bool {
	for k, atZero := range j.atZero {
		var passed bool
		switch a := assess(j.task, answer, k); {
		case isLasso(j.task):
			passed = a.lassoGap() <= gapTolerance*atZero
		case isNonconvex(j.task):
			passed = a.stepLength() <= stepTolerance
		default:
			if a.objective < j.least[k]-leastImprovement*atZero {
				j.least[k], j.improved = a.objective, true
			}
			passed = a.objective <= j.least[k]+objectiveTolerance*atZero
		}
		if !passed {
			return false
		}
	}
	return true
}
