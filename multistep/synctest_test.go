//go:build go1.25

package multistep_test

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/proxstep/proxstep/multistep"
)

func TestLimitsFollowAFakeClock(t *testing.T) {
	for _, c := range []struct {
		limit, timeout time.Duration
		want           error
	}{
		{9500 * time.Millisecond, 0, multistep.ErrTimeLimit},
		{9500 * time.Millisecond, time.Hour, multistep.ErrTimeLimit},
		{0, 9500 * time.Millisecond, context.DeadlineExceeded},
		{time.Hour, 9500 * time.Millisecond, context.DeadlineExceeded},
	} {
		synctest.Test(t, func(t *testing.T) {
			ctx := t.Context()
			if c.timeout > 0 {
				ctx = starvedContext{ctx, time.Now().Add(c.timeout)}
			}
			// The first fifty steps take no time at all, and the rest a second each.
			slow := entrywise(1, func(_ int, x float64) float64 {
				if x >= 50 {
					time.Sleep(time.Second)
				}
				return x + 1
			})
			opt := multistep.Options{Scheme: multistep.BDF(1), TimeLimit: c.limit, MaxIter: 1000}
			if result, err := mustSolver(t, slow, opt).Solve(ctx, []float64{0}); !errors.Is(err, c.want) || result.Iterations != 60 {
				t.Errorf("%+v: error %v after %d steps, want 60", c, err, result.Iterations)
			}
		})
	}
}
