package multistep_test

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"testing"
	"time"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// starvedContext has a deadline whose timer never gets to fire.
type starvedContext struct {
	context.Context
	deadline time.Time
}

func (c starvedContext) Deadline() (time.Time, bool) { return c.deadline, true }

func TestOutOfTimeStillGivesAFeasiblePoint(t *testing.T) {
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	box := &ops.Box[float64]{Lower: -1, Upper: 1}
	for _, c := range []struct {
		ctx  context.Context
		want error
	}{
		{cancelled, context.Canceled},
		{starvedContext{t.Context(), time.Now().Add(-time.Second)}, context.DeadlineExceeded},
	} {
		x := filled(4, 100.0)
		s := mustSolver(t, mustProxGradient(t, smallBowl[float64](), box, 0), multistep.Options{TimeLimit: time.Hour})
		result, err := s.Solve(c.ctx, x)
		if !errors.Is(err, c.want) || result.Iterations != 1 {
			t.Errorf("%+v and error %v, want one step and %v", result, err, c.want)
		}
		testkit.Near(t, "x", x, []float64{0.3, 1, 1, 1}, 1e-13)
	}
}

func TestTimeLimitEndsASlowMapAfterOneStep(t *testing.T) {
	slow := entrywise(1, func(_ int, x float64) float64 {
		time.Sleep(20 * time.Millisecond)
		return x + 1
	})
	result := solveExpecting(t, multistep.ErrTimeLimit, slow, multistep.Options{TimeLimit: time.Millisecond}, []float64{0})
	atMostSteps(t, "time limit", result, 1)
}

func TestCancellingTakesEffectAtOnce(t *testing.T) {
	for _, byObserver := range []bool{false, true} {
		ctx, cancel := context.WithCancel(t.Context())
		m, opt := entrywise(1, func(_ int, x float64) float64 {
			if x == 199 && !byObserver {
				cancel()
			}
			return x + 1
		}), plainIteration
		if byObserver {
			opt.TimeLimit = time.Hour
			opt.Observer = func(p multistep.Progress) {
				if p.Iterations == 200 {
					cancel()
				}
			}
		}
		x := []float64{0}
		if _, err := mustSolver(t, m, opt).Solve(ctx, x); !errors.Is(err, context.Canceled) || x[0] != 200 {
			t.Errorf("error %v at %v, want cancellation at 200", err, x[0])
		}
		cancel()
	}
}

func TestNothingAllocates(t *testing.T) {
	eachType(t, testNothingAllocates[float32], testNothingAllocates[float64])
}

func testNothingAllocates[T vec.Float](t *testing.T) {
	loss := smallBowl[T]()
	lasso := mustProxGradient[T](t, loss, &ops.L1[T]{Lambda: 0.1}, 0)
	calls := 0
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		for name, c := range map[string]struct {
			m    multistep.Map[T]
			opt  multistep.Options
			want error
		}{
			"fused":        {m: lasso},
			"unfused":      {m: mustProxGradient[T](t, loss, &ops.Simplex[T]{Sum: 1}, 0)},
			"log-sum":      {m: mustProxGradient[T](t, loss, &ops.LogSum[T]{Lambda: 0.1, Theta: 0.1}, 0)},
			"backtracking": {m: mustProxGradient[T](t, unknownLipschitz[T]{loss}, nil, 0)},
			"observed":     {m: lasso, opt: multistep.Options{Observer: func(multistep.Progress) {}, TimeLimit: time.Hour}},
			"MaxIter":      {lasso, multistep.Options{MaxIter: 2}, multistep.ErrMaxIter},
			"diverged":     {m: entrywise(4, func(int, T) T { return floats.Inf[T]() }), want: multistep.ErrDiverged},
			"stalled": {m: entrywise(4, func(int, T) T { calls++; return T(calls * calls % 101) }),
				opt: multistep.Options{Tol: 1e-12}, want: multistep.ErrStalled},
		} {
			// Every run gets a new solver and a new context: the first use counts.
			const runs = 4
			c.opt.Scheme = scheme
			var solvers [runs]*multistep.Solver[T]
			var contexts [runs]context.Context
			for i := range runs {
				ctx, cancel := context.WithTimeout(context.Background(), time.Hour)
				defer cancel()
				solvers[i], contexts[i] = mustSolver(t, c.m, c.opt), ctx
			}
			run := 0
			x := make([]T, 4)
			testkit.NoAllocs(t, name, func() {
				clear(x)
				calls = 0
				s := solvers[run]
				if _, err := s.Solve(contexts[run], x); !errors.Is(err, c.want) {
					t.Errorf("%s: error %v, want %v", name, err, c.want)
				}
				s.Reset(s.X())
				s.Step()
				run++
			})
		}

		cancelled, cancel := context.WithCancel(context.Background())
		cancel()
		s, x := mustSolver(t, lasso, multistep.Options{Scheme: scheme, TimeLimit: 1}), make([]T, 4)
		for _, ctx := range []context.Context{context.Background(), cancelled, starvedContext{t.Context(), time.Now()}} {
			testkit.NoAllocs(t, "out of time", func() { _, _ = s.Solve(ctx, x) })
		}
	})
}

func TestSolversShareTheirTerms(t *testing.T) {
	p := sensingProblems(t)[3]
	loss, penalty := sensingLoss[float64](t, p, 1, 1), sensingPenalty[float64](p)
	answers := make([][]float64, 4)
	var group sync.WaitGroup
	for i := range answers {
		answers[i] = make([]float64, p.Cols)
		s := mustSolver(t, mustProxGradient(t, loss, penalty, 0), multistep.Options{
			TimeLimit: time.Duration(i) * time.Hour,
			Observer:  func(multistep.Progress) { runtime.Gosched() },
		})
		group.Add(1)
		go func() {
			defer group.Done()
			if _, err := s.Solve(t.Context(), answers[i]); err != nil {
				t.Error(err)
			}
		}()
	}
	group.Wait()
	for _, x := range answers[1:] {
		testkit.Near(t, "x", x, answers[0], 0)
	}
}
