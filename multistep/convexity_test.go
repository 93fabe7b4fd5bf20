package multistep_test

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
)

// Projections between the two points and the box come to rest at (1, 0), which is outside
// the box. That proves nothing, for (−5, 3) is inside.
func TestNonconvexSetsWithinShifted(t *testing.T) {
	points := &ops.FiniteSet[float64]{Points: linalg.View([]float64{0, -1, -6, 2}, 2, 2)}
	shifted, err := ops.NewShifted[float64](points, []float64{1, 1})
	if err != nil {
		t.Fatal(err)
	}
	box := &ops.BoxEach[float64]{Lower: []float64{-9, 1}, Upper: []float64{9, 9}}

	if _, err := multistep.NewDykstra[float64](2, box, shifted); err == nil || !strings.Contains(err.Error(), "set 2 of 2") {
		t.Errorf("Dykstra: error %v, want one that names the set", err)
	}
	m, err := multistep.NewDouglasRachford[float64](2, shifted, box, 1)
	if err != nil {
		t.Fatal(err)
	}
	_, err = mustSolver(t, m, multistep.Options{MaxIter: 3000}).Solve(context.Background(), []float64{1, 0})
	if errors.Is(err, multistep.ErrInfeasible) {
		t.Errorf("Douglas–Rachford: %v", err)
	}
}
