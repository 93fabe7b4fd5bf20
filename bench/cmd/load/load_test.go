package main

import (
	"context"
	"errors"
	"testing"
)

func TestSolvesDoNotAllocateBesideGarbage(t *testing.T) {
	jobs, err := newJobs(t.Context(), 2)
	if err != nil {
		t.Fatal(err)
	}
	r, err := measure(jobs, 2000)
	if err != nil || r.allocations != 0 || r.objects == 0 {
		t.Errorf("%d allocations among %d, error %v", r.allocations, r.objects, err)
	}
}

var kept []byte

func allocateAtDepth(size, depth int) {
	if depth == 0 {
		kept = make([]byte, size)
		return
	}
	allocateAtDepth(size, depth-1)
}

// A count of 0 means something only if the audit would have seen an allocation.
func TestAuditMissesNothing(t *testing.T) {
	for _, c := range []struct{ size, depth int }{{1, 0}, {64, 0}, {1 << 20, 0}, {64, 200}} {
		r, err := measure([]job{func(request int) error {
			if request%100 == 0 {
				allocateAtDepth(c.size, c.depth)
			}
			return nil
		}}, 500)
		if err != nil || r.allocations != 5 {
			t.Errorf("%+v: counted %d of 5 allocations, error %v", c, r.allocations, err)
		}
	}
}

func TestFailedSolveFailsTheRun(t *testing.T) {
	if err := run(100, 0); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
