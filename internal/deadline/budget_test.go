package deadline

import (
	"context"
	"errors"
	"testing"
	"time"
)

func TestBudgetLooksOnceForEachPollWork(t *testing.T) {
	const pieces = 8
	clock := useFakeClock(t)
	var b Budget
	b.Start(context.Background(), time.Second, 1)
	clock.readings = 0
	for range 3 * pieces {
		if !b.Spend(PollWork / pieces) {
			t.Fatalf("out of time early: %v", b.Err())
		}
	}
	if clock.readings != 3 {
		t.Errorf("%d readings of the clock, want 3", clock.readings)
	}
	clock.time += time.Second
	if b.Spend(PollWork) || !errors.Is(b.Err(), ErrTimeLimit) || b.Iterate() {
		t.Errorf("the error at the limit is %v, after %d iterations", b.Err(), b.Iterations)
	}
}

func TestBudgetCountsIterations(t *testing.T) {
	var b Budget
	b.Start(context.Background(), 0, 2)
	allowed := [...]bool{b.Iterate(), b.Iterate(), b.Iterate()}
	if allowed != [...]bool{true, true, false} || b.Iterations != 2 || !b.Exhausted() || b.Err() != nil {
		t.Errorf("%d iterations of 2 allowed, and the error %v", b.Iterations, b.Err())
	}
}

func TestBudgetFollowsItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(context.Background())
	var b Budget
	b.Start(ctx, 0, 1)
	if cancel(); b.Spend(PollWork) || !errors.Is(b.Err(), context.Canceled) {
		t.Errorf("error %v, want %v", b.Err(), context.Canceled)
	}
}
