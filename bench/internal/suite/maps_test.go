package suite

import (
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
)

// trace returns ten residuals and then the sorted iterate, neither of which depends
// on how x is laid out.
func trace(r run[float64]) (numbers []float64) {
	r.solver.Reset(r.start)
	for range 10 {
		numbers = append(numbers, r.solver.Step())
	}
	return append(numbers, slices.Sorted(slices.Values(r.solver.X()))...)
}

func TestGonumTakesTheSameMapSteps(t *testing.T) {
	for name, pair := range map[string]func(shape) (run[float64], run[float64]){
		"projection":             projectionPair[float64](byComplement),
		"textbook projection":    projectionPair[float64](byMatrix),
		"factorisation":          factorizationPair[float64](true),
		"textbook factorisation": factorizationPair[float64](false),
	} {
		us, gonum := pair(shape{30, 22})
		testkit.Near(t, name, trace(gonum), trace(us), 1e-11)
	}
}
