package multistep_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

func TestDimensionChangesWithinCapacity(t *testing.T) {
	eachType(t, testDimensionChanges[float32], testDimensionChanges[float64])
}

func testDimensionChanges[T vec.Float](t *testing.T) {
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		opt := multistep.Options{Scheme: scheme}
		m := contraction[T](40, 0.9)
		s := mustSolver(t, m, opt)
		for _, m.dim = range []int{5, 40, 0, 17, 33} {
			x, want := make([]T, m.dim), make([]T, m.dim)
			wantResult := solveExpecting(t, nil, m, opt, want)
			if result, err := s.Solve(t.Context(), x); err != nil || result != wantResult || !slices.Equal(x, want) {
				t.Errorf("dimension %d: %+v and error %v, want the bits of a new solver", m.dim, result, err)
			}
		}
		m.dim = 41
		if _, err := s.Solve(t.Context(), make([]T, m.dim)); err == nil {
			t.Error("a dimension past the capacity was accepted")
		}
	})
}

// halves keeps its answer as the sum of two entries, which tend to 1 and 2.
type halves struct {
	iterateDim int
	poisoned   bool
}

func (*halves) Dim() int                   { return 1 }
func (h *halves) IterateDim() int          { return h.iterateDim }
func (*halves) Lift(iterate, x []float64)  { iterate[0], iterate[1] = x[0], 0 }
func (*halves) Apply(dst, mixed []float64) { dst[0], dst[1] = (mixed[0]+1)/2, (mixed[1]+6)/4 }
func (h *halves) Answer(x, iterate []float64) {
	if x[0] = iterate[0] + iterate[1]; h.poisoned {
		x[0] = math.NaN()
	}
}

func TestLifter(t *testing.T) {
	forSchemes(t, schemeOfEachKind, func(t *testing.T, scheme multistep.Scheme) {
		opt, m := multistep.Options{Scheme: scheme}, &halves{iterateDim: 2}
		x := []float64{9}
		solveExpecting(t, nil, m, opt, x)
		testkit.Near(t, "x", x, []float64{3}, 1e-7)

		s := mustSolver(t, m, opt)
		s.Reset([]float64{9})
		testkit.Near(t, "X at the start", s.X(), []float64{9}, 0)
		s.Step()
		testkit.Near(t, "X after a step", s.X(), []float64{6.5}, 0)

		m.poisoned = true
		solveExpecting(t, multistep.ErrDiverged, m, opt, x)
		m.poisoned, m.iterateDim = false, 3
		if _, err := s.Solve(t.Context(), x); err == nil {
			t.Error("an iterate past the capacity was accepted")
		}
	})
}

type judgedMap struct {
	multistep.Map[float64]
	start func(x []float64) error
	judge func(x []float64, p multistep.Progress) (bool, error)
}

func (m judgedMap) Start(x []float64) error { return m.start(x) }
func (m judgedMap) Judge(x []float64, p multistep.Progress) (bool, error) {
	return m.judge(x, p)
}

func TestStarterAndJudge(t *testing.T) {
	halving := entrywise(1, func(_ int, x float64) float64 { return x/2 + 4 })
	accept := func([]float64) error { return nil }
	solve := func(want error, judge func([]float64, multistep.Progress) (bool, error)) (float64, multistep.Result) {
		x := []float64{0}
		result := solveExpecting(t, want, judgedMap{halving, accept, judge}, plainIteration, x)
		return x[0], result
	}

	if x, _ := solve(nil, func(x []float64, _ multistep.Progress) (bool, error) { return x[0] > 6.5, nil }); x != 7 {
		t.Errorf("an early verdict gave %v, want 7", x)
	}
	if _, result := solve(multistep.ErrInfeasible, func(_ []float64, p multistep.Progress) (bool, error) {
		if p.Met() {
			return false, multistep.ErrInfeasible
		}
		return false, nil
	}); result.Iterations != 30 {
		t.Errorf("a verdict at the tolerance came after %d steps, want 30", result.Iterations)
	}
	if x, _ := solve(multistep.ErrDiverged, func([]float64, multistep.Progress) (bool, error) {
		return false, multistep.ErrDiverged
	}); x != 4 {
		t.Errorf("an error after one step left %v, want 4", x)
	}
	if x, result := solve(multistep.ErrStalled, func([]float64, multistep.Progress) (bool, error) { return false, nil }); x != 8 || result.Iterations > 60 {
		t.Errorf("with no verdict: %v after %+v, want a prompt stall at 8", x, result)
	}
	solve(nil, func(_ []float64, p multistep.Progress) (bool, error) { return p.Stalled, nil })

	refusal, x := errors.New("not today"), []float64{5}
	s := mustSolver(t, judgedMap{Map: halving, start: func([]float64) error { return refusal }}, plainIteration)
	if _, err := s.Solve(t.Context(), x); !errors.Is(err, refusal) || x[0] != 5 {
		t.Errorf("after Start refused: x = %v, error %v", x, err)
	}
}
