package regress_test

import (
	"context"
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
)

func TestSameBitsForAnyWorkers(t *testing.T) {
	penalties := cvPenalties()
	penalties["shifted"] = func(lambda float64) ops.Operator[float64] {
		return must(ops.NewShifted[float64](&ops.L1[float64]{Lambda: lambda}, []float64{0, 0, 1, 1, 0, 0}))
	}
	for name, penalty := range penalties {
		if testing.Short() && name != "mcp" && name != "fused" {
			continue
		}
		p := newCVProblem[float64](60, 6, regress.Logistic())
		p.penalty, p.Folds, p.NumLambdas = penalty(1), 5, 6
		want := p.mustRun(t)
		for _, p.Workers = range []int{2, 100} {
			if diff := cmp.Diff(want, p.mustRun(t), bitForBit); diff != "" {
				t.Errorf("%s on %d workers: %s", name, p.Workers, diff)
			}
		}
	}
}

// otherWorkers counts the goroutines that cross-validation started.
func otherWorkers() int {
	stacks := make([]byte, 1<<20)
	return strings.Count(string(stacks[:runtime.Stack(stacks, true)]), "created by github.com/proxstep/proxstep/regress.")
}

func TestProgressAndGoroutines(t *testing.T) {
	for workers, want := range []int{0, 0, 1, 2} {
		for otherWorkers() > 0 { // those of an earlier call are on their way out
			runtime.Gosched()
		}
		p := newCVProblem[float64](30, 3, regress.Loss{})
		var calls []int
		var most int
		p.Folds, p.NumLambdas, p.Workers = 4, 3, workers
		p.Progress = func(done, total int) {
			calls = append(calls, done, total)
			// No worker can leave while the first to finish is in here.
			for start := time.Now(); done == 2 && otherWorkers() < want && time.Since(start) < 10*time.Second; {
				runtime.Gosched()
			}
			most = max(most, otherWorkers())
		}
		if p.mustRun(t); most != want || !slices.Equal(calls, []int{0, 5, 1, 5, 2, 5, 3, 5, 4, 5, 5, 5}) {
			t.Errorf("%d workers: %d goroutines, and the progress %v", workers, most, calls)
		}
	}
}

func TestCrossValidationCanBeCancelled(t *testing.T) {
	for _, penalty := range []string{"ridge", "net", "mcp"} {
		for _, workers := range []int{1, 3} {
			for when := range 3 {
				ctx, cancel := context.WithCancel(context.Background())
				p := newCVProblem[float64](30, 6, regress.Loss{})
				var last int
				p.Workers, p.NumLambdas = workers, 3
				p.Progress = func(done, _ int) {
					if last = done; done == when {
						cancel()
					}
				}
				r, err := regress.CrossValidate(ctx, p.a, p.b, cvPenalties()[penalty](1), p.CVOptions)
				if cancel(); r != nil || !errors.Is(err, context.Canceled) || last >= when+workers {
					t.Errorf("%s, cancelled at %d: went on to %d, with the error %v", penalty, when, last, err)
				}
			}
		}
	}
}

func TestTimeLimitCoversAllFolds(t *testing.T) {
	const limit = 20 * time.Millisecond
	p := newCVProblem[float64](30, 3, regress.Loss{})
	p.NumLambdas, p.Solver.TimeLimit, p.Progress = 2, limit, func(int, int) { time.Sleep(limit / 4) }
	if _, err := p.run(); !errors.Is(err, multistep.ErrTimeLimit) {
		t.Errorf("got the error %v, want ErrTimeLimit", err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit/2)
	defer cancel()
	if _, err := regress.CrossValidate(ctx, p.a, p.b, p.penalty, p.CVOptions); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got the error %v, want that of the context", err)
	}
}
