package qp_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/qptest"
	"github.com/proxstep/proxstep/qp"
	"github.com/proxstep/proxstep/vec"
)

var inf = math.Inf(1)

type (
	list    = []float64
	rows    = [][]float64
	problem = qp.Problem[float64]
)

// program fills in what the problem leaves out. A nil P is 0.
func program(n int, p, a rows, given problem) *qptest.Program {
	whole := qptest.NewProgram(n, len(a))
	copy(whole.P.Data, slices.Concat(p...))
	copy(whole.A.Data, slices.Concat(a...))
	copy(whole.Linear, given.Linear)
	copy(whole.Lower, given.Lower)
	copy(whole.Upper, given.Upper)
	copy(whole.RowLower, given.RowLower)
	copy(whole.RowUpper, given.RowUpper)
	return whole
}

func matrix(a ...list) vec.Matrix[float64] {
	return linalg.View(slices.Concat(a...), len(a), len(a[0]))
}

// A session is a solver with a problem for it, and a solution that starts cold.
type session[T vec.Float] struct {
	*qp.Solver[T]
	*qp.Solution[T]
	problem *qp.Problem[T]
}

func newSession[T vec.Float](t *testing.T, p *qptest.Program, opt qp.Options, steer func(*qp.Solver[T])) *session[T] {
	t.Helper()
	quadratic, a, problem := qptest.In[T](p)
	solver, err := qp.NewSolver(quadratic, a, opt)
	if err != nil {
		t.Fatal(err)
	}
	steer(solver)
	return &session[T]{solver, qptest.NewSolution[T](p), problem}
}

func (s *session[T]) solve() (qp.Result, error) {
	return s.Solve(context.Background(), s.Solution, s.problem)
}

func (s *session[T]) solveCold() (qp.Result, error) {
	clear(s.X)
	clear(s.RowDuals)
	clear(s.BoundDuals)
	return s.solve()
}

func (s *session[T]) numbers() []T { return slices.Concat(s.X, s.RowDuals, s.BoundDuals) }

func eachMethod[T vec.Float](t *testing.T, test func(t *testing.T, steer func(*qp.Solver[T]))) {
	for name, steer := range qp.Methods[T]() {
		t.Run(name, func(t *testing.T) { test(t, steer) })
	}
}

func bothTypes(t *testing.T, single func(*testing.T, func(*qp.Solver[float32])), double func(*testing.T, func(*qp.Solver[float64]))) {
	t.Run("float32", func(t *testing.T) { eachMethod(t, single) })
	t.Run("float64", func(t *testing.T) { eachMethod(t, double) })
}

// cases scales a count of random cases down for slow builds and emulators.
func cases(count uint64) uint64 {
	if testing.Short() {
		return max(1, count/8)
	}
	return count
}
