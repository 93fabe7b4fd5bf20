package fuzz

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// FuzzRegress solves a problem whose answer is known, in both types and on every
// back end. The bits of stress and options choose what is done to the data.
func FuzzRegress(f *testing.F) {
	losses, penalties := regresstest.LossNames, regresstest.PenaltyNames()
	for i, penalty := range penalties {
		if !testing.Short() || i%8 == 1 {
			f.Add(losses[i%len(losses)], penalty, uint64(i), uint8(7*i), uint8(11*i))
		}
	}
	itself := func(name string) string { return name }
	f.Fuzz(func(t *testing.T, loss, penalty string, seed uint64, stress, options uint8) {
		recipe := regresstest.Recipe{
			Seed:    seed,
			Loss:    losses[pick(t, losses, loss, itself)],
			Penalty: penalties[pick(t, penalties, penalty, itself)],
			Stress:  regresstest.Stress(stress) & regresstest.AllStresses,
		}
		recipe.SetOptions(options)
		single, double := regresstest.Build[float32](recipe), regresstest.Build[float64](recipe)
		// The fuzzer takes ten seconds on one input for a deadlock, and prints no recipe.
		ctx, cancel := context.WithTimeout(context.Background(), 8*time.Second)
		defer cancel()
		defer testkit.UseBackend(t, vec.Backend())
		for _, backend := range vec.Backends() {
			testkit.UseBackend(t, backend)
			if err := errors.Join(single.SolveAndCheck(ctx), double.SolveAndCheck(ctx)); err != nil {
				t.Fatal(err)
			}
		}
	})
}
