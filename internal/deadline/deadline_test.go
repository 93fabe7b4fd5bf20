package deadline

import (
	"context"
	"errors"
	"math"
	"testing"
	"time"
)

// fakeClock replaces the clock for one test, and counts its readings.
type fakeClock struct {
	time     time.Duration
	readings int
}

func useFakeClock(t *testing.T) *fakeClock {
	clock, original := &fakeClock{}, now
	now = func() time.Duration { clock.readings++; return clock.time }
	t.Cleanup(func() { now = original })
	return clock
}

func TestOvershootAndCost(t *testing.T) {
	const limit = time.Millisecond
	clock := useFakeClock(t)
	for _, cost := range []time.Duration{20, 100, 900, 4000, 30_000, 3_000_000} {
		// Iterations become three times as dear at various moments near the end.
		for slowFrom := limit - 30*time.Microsecond; slowFrom <= limit; slowFrom += 2300 {
			*clock = fakeClock{}
			var w Watch
			w.Start(context.Background(), limit)
			var err error
			for ; err == nil; err = w.Check(context.Background()) {
				if clock.time += cost; clock.time > slowFrom {
					clock.time += 2 * cost
				}
			}
			over := clock.time - limit
			if !errors.Is(err, ErrTimeLimit) || over < 0 || over > max(3*cost, 20*time.Microsecond) {
				t.Fatalf("iterations of %v: error %v, %v late", cost, err, over)
			}
			if most := int(limit / (2 * time.Microsecond)); clock.readings > most {
				t.Fatalf("iterations of %v: %d readings, want at most %d", cost, clock.readings, most)
			}
		}
	}
}

func TestNoDeadlineMeansNoClock(t *testing.T) {
	clock := useFakeClock(t)
	ctx, cancel := context.WithCancel(context.Background())
	var w Watch
	w.Start(ctx, 0)
	for range 1000 {
		if err := w.Check(ctx); err != nil {
			t.Fatal(err)
		}
	}
	cancel()
	if err := w.Check(ctx); !errors.Is(err, context.Canceled) || clock.readings != 0 {
		t.Errorf("error %v after %d readings, want cancellation and none", err, clock.readings)
	}
}

// starved has a deadline whose timer never gets to fire.
type starved struct {
	context.Context
	deadline time.Time
}

func (c starved) Deadline() (time.Time, bool) { return c.deadline, true }

func TestTheEarlierEndCounts(t *testing.T) {
	past, future := time.Now().Add(-time.Hour), time.Now().Add(time.Hour)
	for _, c := range []struct {
		deadline time.Time
		limit    time.Duration
		want     error
	}{
		{past, 0, context.DeadlineExceeded},
		{past, 1, context.DeadlineExceeded},
		{past.Round(0), time.Hour, context.DeadlineExceeded},
		{time.Time{}, 0, context.DeadlineExceeded},
		{future, 1, ErrTimeLimit},
		{future, math.MaxInt64, nil},
		{future.Round(0), 0, nil},
		{future.AddDate(1000, 0, 0), math.MaxInt64, nil},
	} {
		var w Watch
		ctx := starved{context.Background(), c.deadline}
		var b Budget
		w.Start(ctx, c.limit)
		b.Start(ctx, c.limit, 1)
		for start := now(); now() < start+2; {
			time.Sleep(time.Microsecond)
		}
		if err := w.Check(ctx); !errors.Is(err, c.want) {
			t.Errorf("deadline %v and limit %v: error %v, want %v", c.deadline, c.limit, err, c.want)
		}
		if b.Poll(); !errors.Is(b.Err(), c.want) {
			t.Errorf("deadline %v and limit %v: the budget's error is %v, want %v", c.deadline, c.limit, b.Err(), c.want)
		}
	}
}
