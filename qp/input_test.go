package qp_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/qp"
	"github.com/proxstep/proxstep/vec"
)

var nan = math.NaN()

func refused(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got %v, want an error with %q", err, words)
	}
	if strings.Contains(words, "is NaN") && !errors.Is(err, multistep.ErrNotFinite) {
		t.Errorf("%v does not match ErrNotFinite", err)
	}
}

// banded returns a sparse matrix with 2 on the diagonal, and the given entry beside it.
func banded(n int, beside float64) vec.Matrix[float64] {
	p := linalg.NewMatrix[float64](n, n)
	linalg.AddDiagonal(p, 2)
	for i := 1; i < n; i++ {
		p.Row(i)[i-1], p.Row(i - 1)[i] = beside, beside
	}
	return p
}

func with(p vec.Matrix[float64], i, j int, v float64) vec.Matrix[float64] {
	p.Row(i)[j] = v
	return p
}

func TestBadMatricesAreRefused(t *testing.T) {
	var none vec.Matrix[float64]
	good := matrix(identity...)
	for _, c := range []struct {
		p, a  vec.Matrix[float64]
		words string
	}{
		{matrix(list{2, 1}, list{0, 2}), none, "not symmetric: P[0][1] is 1, but P[1][0] is 0"},
		{matrix(list{0, 1}, list{0, 2}), none, "not symmetric"},
		{with(banded(60, 1), 50, 3, 0.5), none, "not symmetric: P[50][3]"},
		{matrix(list{1, 2}, list{2, 1}), none, "not positive semidefinite"},
		{matrix(list{1e12, 1.001}, list{1.001, 1e-12}), none, "not positive semidefinite"},
		{matrix(list{1, 0}, list{0, -1}), none, "not positive semidefinite: P[1][1] is -1"},
		{matrix(list{0, 1}, list{1, 2}), none, "not positive semidefinite: P[0][0] is 0"},
		{banded(60, 1.01), none, "not positive semidefinite"},
		{banded(400, 1.001), none, "not positive semidefinite"},
		{matrix(list{1, nan}, list{nan, 1}), none, "P[0][1] is NaN"},
		{with(banded(60, 1), 50, 3, nan), none, "P[50][3] is NaN"},
		{good, matrix(list{1, 1}, list{1, inf}), "A[1][1] is +Inf"},
		{matrix(list{1, 0}), none, "P is 1 × 2"},
		{good, matrix(list{1, 1, 1}), "A is 1 × 3, want 1 × 2"},
		{none, matrix(list{1, 1, 1}), "give a 3 × 3 P of zeros"},
		{good, vec.Matrix[float64]{Rows: 2, Cols: 2, Stride: 2}, "qp: A: "},
		{none, none, "at least 1 variable"},
	} {
		_, err := qp.NewSolver(c.p, c.a, qp.Options{})
		refused(t, err, c.words)
	}
}

func TestBadOptionsAreRefused(t *testing.T) {
	for words, opt := range map[string]qp.Options{"Tol is -1": {Tol: -1}, "Tol": {Tol: nan}, "MaxIter": {MaxIter: -1}, "TimeLimit": {TimeLimit: -1}} {
		_, err := qp.NewSolver(matrix(identity...), vec.Matrix[float64]{}, opt)
		refused(t, err, words)
	}
}

func TestRoundingInPIsForgiven(t *testing.T) {
	for _, p := range []vec.Matrix[float64]{
		matrix(list{2, 1}, list{1 + 1e-15, 2}),
		matrix(list{1, 1 + 1e-12}, list{1 + 1e-12, 1}),
		with(banded(60, 1), 50, 3, 1e-17),
		banded(400, 1),
	} {
		if _, err := qp.NewSolver(p, vec.Matrix[float64]{}, qp.Options{}); err != nil {
			t.Error(err)
		}
	}
}

func TestBadVectorsLeaveTheSolution(t *testing.T) {
	solver, err := qp.NewSolver(matrix(identity...), matrix(list{1, 1}), qp.Options{})
	if err != nil {
		t.Fatal(err)
	}
	type solution = qp.Solution[float64]
	good := func() *solution { return &solution{X: list{7, 8}, RowDuals: list{9}, BoundDuals: list{1, 2}} }
	for _, c := range []struct {
		problem  *problem
		solution *solution
		words    string
	}{
		{nil, good(), "Problem is nil"},
		{&problem{}, nil, "Solution is nil"},
		{&problem{Linear: list{1}}, good(), "Linear has length 1, want 2"},
		{&problem{Upper: list{1, 2, 3}}, good(), "Upper has length 3, want 2"},
		{&problem{RowLower: list{1, 2}}, good(), "RowLower has length 2, want 1"},
		{&problem{Linear: list{1, nan}}, good(), "Linear[1] is NaN"},
		{&problem{Linear: list{inf, 0}}, good(), "Linear[0] is +Inf"},
		{&problem{Lower: list{nan, 0}}, good(), "Lower[0] is NaN"},
		{&problem{Lower: list{0, inf}}, good(), "Lower[1] is +Inf"},
		{&problem{RowUpper: list{nan}}, good(), "RowUpper[0] is NaN"},
		{&problem{RowUpper: list{-inf}}, good(), "RowUpper[0] is -Inf"},
		{&problem{Lower: list{0, 2}, Upper: list{1, 1}}, good(), "Lower[1] is 2, above Upper[1], which is 1"},
		{&problem{RowLower: list{2}, RowUpper: list{1}}, good(), "RowLower[0] is 2, above RowUpper[0]"},
		{&problem{}, &solution{}, "X has length 0, want 2"},
		{&problem{}, &solution{X: list{1, nan}}, "X[1] is NaN"},
		{&problem{}, &solution{X: list{1, 2}, RowDuals: list{1, 2}}, "RowDuals has length 2, want 1"},
		{&problem{}, &solution{X: list{1, 2}, BoundDuals: list{nan, 2}}, "BoundDuals[0] is NaN"},
	} {
		before := fmt.Sprint(c.solution)
		_, err := solver.Solve(context.Background(), c.solution, c.problem)
		if refused(t, err, c.words); fmt.Sprint(c.solution) != before {
			t.Errorf("%s: the solution went from %s to %v", c.words, before, c.solution)
		}
	}
}

func TestSolverWithoutMatrices(t *testing.T) {
	ctx, solution, none := context.Background(), &qp.Solution[float64]{X: list{0, 0}}, vec.Matrix[float64]{}
	_, err := new(qp.Solver[float64]).Solve(ctx, solution, &problem{})
	refused(t, err, "NewSolver")

	solver, _ := qp.NewSolver(matrix(identity...), none, qp.Options{})
	refused(t, solver.SetMatrices(matrix(list{1}), none), "P is 1 × 1, want 2 × 2")
	refused(t, solver.SetMatrices(matrix(list{1, 2}, list{2, 1}), none), "semidefinite")
	_, err = solver.Solve(ctx, solution, &problem{})
	refused(t, err, "SetMatrices failed")

	// The gaps between rows are never read, and the solver has its own copy.
	p := vec.Matrix[float64]{Rows: 2, Cols: 2, Stride: 3, Data: list{2, 0, nan, 0, 4}}
	err = solver.SetMatrices(p, none)
	clear(p.Data)
	if _, solveErr := solver.Solve(ctx, solution, &problem{Linear: list{-2, -2}}); err != nil || solveErr != nil {
		t.Fatal(err, solveErr)
	}
	testkit.Near(t, "X", solution.X, list{1, 0.5}, 1e-12)
}
