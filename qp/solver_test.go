package qp_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/proxstep/proxstep/internal/testing/qptest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/qp"
	"github.com/proxstep/proxstep/vec"
)

var identity = rows{{1, 0}, {0, 1}}

// fan returns rows through (1, 2) in every direction, so that no other point meets them all.
func fan(count int) *qptest.Program {
	p := program(2, identity, make(rows, count), problem{Linear: list{5, -7}})
	for i := range count {
		sin, cos := math.Sincos(2 * math.Pi * float64(i) / float64(count))
		copy(p.A.Row(i), list{cos, sin})
		p.RowUpper[i] = cos + 2*sin
	}
	return p
}

// Each answer is small enough to verify by hand.
var smallCases = map[string]struct {
	*qptest.Program
	x list
}{
	"no constraints": {program(2, rows{{2, 1}, {1, 2}}, nil, problem{Linear: list{-3, 0}}), list{2, -1}},
	"Hock and Schittkowski 35": {program(3, rows{{4, 2, 2}, {2, 4, 0}, {2, 0, 2}}, rows{{1, 1, 2}},
		problem{Linear: list{-8, -6, -4}, Lower: list{0, 0, 0}, RowUpper: list{3}}), list{4. / 3, 7. / 9, 4. / 9}},
	"linear program": {program(2, nil, rows{{1, 0}, {0, 2}, {3, 2}},
		problem{Linear: list{-3, -5}, Lower: list{0, 0}, RowUpper: list{4, 12, 18}}), list{2, 6}},
	"Beale's cycling example": {program(4, nil, rows{{0.25, -8, -1, 9}, {0.5, -12, -0.5, 3}, {0, 0, 1, 0}},
		problem{Linear: list{-0.75, 20, -0.5, 6}, Lower: list{0, 0, 0, 0}, RowUpper: list{0, 0, 1}}), list{1, 0, 1, 0}},
	"singular P": {program(2, rows{{1, -1}, {-1, 1}}, rows{{1, 1}}, problem{RowLower: list{1}, RowUpper: list{1}}), list{0.5, 0.5}},
	"repeated and dependent rows": {program(2, identity, rows{{1, 1}, {1, 1}, {2, 2}, {1, -1}, {2, 0}},
		problem{RowLower: list{3, 3, 6, 1, 4}, RowUpper: list{3, 3, 6, 1, 4}}), list{2, 1}},
	"rows of zeros":                {program(2, identity, rows{{0, 0}, {0, 0}, {1, 1}}, problem{RowLower: list{0, -1, 2}, RowUpper: list{0, 1}}), list{1, 1}},
	"equality as two inequalities": {program(2, identity, rows{{1, 2}, {-1, -2}}, problem{RowUpper: list{5, -5}}), list{1, 2}},
	"fixed variables":              {program(2, identity, rows{{1, 1}}, problem{Lower: list{3, -1}, Upper: list{3, -1}, RowUpper: list{2}}), list{3, -1}},
	"one feasible point":           {fan(101), list{1, 2}},
	"1e20 for no bound": {program(2, nil, rows{{1, 1}},
		problem{Linear: list{1, 2}, Lower: list{-1e20, 1}, Upper: list{1e20, 1e20}, RowLower: list{4}, RowUpper: list{1e20}}), list{3, 1}},
	"the answer is 0": {program(2, identity, rows{{1, 1}}, problem{Linear: list{1, 1}, Lower: list{0, 0}, RowLower: list{0}}), list{0, 0}},
}

func TestSmallCases(t *testing.T) { bothTypes(t, solveSmallCases[float32], solveSmallCases[float64]) }

func solveSmallCases[T vec.Float](t *testing.T, steer func(*qp.Solver[T])) {
	tol := max(1e-8, 100*testkit.Epsilon[T]())
	for name, c := range smallCases {
		solution, _, err := qptest.Solve(c.Program, steer)
		if err = errors.Join(err, c.CheckOptimal(solution, tol)); err != nil {
			t.Errorf("%s: %v", name, err)
		}
		testkit.Near(t, name, solution.X, c.x, tol)
	}
}

var verdicts = map[string]struct {
	*qptest.Program
	want            error
	rows, variables []int
	words           string
}{
	"two rows": {program(2, identity, rows{{1, 1}, {1, -1}, {2, 2}}, problem{RowLower: list{3, 0}, RowUpper: list{inf, 5, 4}}),
		multistep.ErrInfeasible, []int{0, 2}, nil, "rows 0, 2;"},
	"a budget beyond the limits": {program(3, nil, rows{{1, 1, 0}}, problem{Upper: list{0.25, 0.5, 1}, RowLower: list{1}}),
		multistep.ErrInfeasible, []int{0}, []int{0, 1}, "row 0 and variables 0, 1;"},
	"a row of zeros": {program(2, identity, rows{{1, 1}, {0, 0}}, problem{RowLower: list{1, 1}}),
		multistep.ErrInfeasible, []int{1}, nil, "row 1;"},
	"a narrow miss": {program(2, identity, rows{{1, 1}, {1, 1}}, problem{RowLower: list{1.0001}, RowUpper: list{inf, 1}}),
		multistep.ErrInfeasible, []int{0, 1}, nil, "rows 0, 1;"},
	"a ray, but no feasible point": {program(2, nil, rows{{0, 1}, {0, 1}}, problem{Linear: list{-1, 0}, RowLower: list{2}, RowUpper: list{inf, 1}}),
		multistep.ErrInfeasible, []int{0, 1}, nil, "rows 0, 1;"},
	"a free variable": {program(2, rows{{1, 0}, {0, 0}}, nil, problem{Linear: list{1, -1}}),
		multistep.ErrUnbounded, nil, []int{1}, "variable 1;"},
	"a pair that moves together": {program(3, rows{{1, 0, -1}, {0, 1, 0}, {-1, 0, 1}}, rows{{1, 1, 0}}, problem{Linear: list{-1, 1, 0}, RowLower: list{1}}),
		multistep.ErrUnbounded, nil, []int{0, 2}, "variables 0, 2;"},
	"many variables": {program(20, nil, rows{slices.Repeat(list{1}, 20)}, problem{Upper: make(list, 20), RowLower: list{1}}),
		multistep.ErrInfeasible, []int{0}, []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19}, "11, … (8 more);"},
}

func TestVerdictsNameTheirCause(t *testing.T) { bothTypes(t, nameCauses[float32], nameCauses[float64]) }

func nameCauses[T vec.Float](t *testing.T, steer func(*qp.Solver[T])) {
	for name, c := range verdicts {
		s := newSession(t, c.Program, qp.Options{}, steer)
		_, err := s.solve()
		rows, variables := s.AtFault()
		if !errors.Is(err, c.want) || !strings.Contains(err.Error(), c.words) || !slices.Equal(rows, c.rows) || !slices.Equal(variables, c.variables) {
			t.Errorf("%s: got %v, with rows %v and variables %v", name, err, rows, variables)
			continue
		}
		if !vec.AllFinite(s.numbers()) {
			t.Errorf("%s: the solution is not finite", name)
		}
		s.problem = &qp.Problem[T]{}
		if _, next := s.solve(); next != nil || !strings.Contains(err.Error(), c.words) {
			t.Errorf("%s: the next solve gives %v, and the verdict then reads %v", name, next, err)
		}
		if rows, variables := s.AtFault(); len(rows)+len(variables) > 0 {
			t.Errorf("%s: rows %v and variables %v are at fault after a success", name, rows, variables)
		}
	}
}

// countdown is a context that is cancelled at a given look.
type countdown struct {
	context.Context
	looks int
}

func (c *countdown) Err() error {
	if c.looks--; c.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestLimits(t *testing.T) {
	eachMethod(t, func(t *testing.T, steer func(*qp.Solver[float64])) {
		p, _ := qptest.Recipe{N: 60, M: 60, Rank: 20, Density: 0.05}.Build()
		past, cancel := context.WithDeadline(context.Background(), time.Unix(0, 0))
		defer cancel()
		for _, c := range []struct {
			ctx  context.Context
			opt  qp.Options
			want error
		}{
			{context.Background(), qp.Options{MaxIter: 3}, multistep.ErrMaxIter},
			{context.Background(), qp.Options{TimeLimit: time.Nanosecond}, multistep.ErrTimeLimit},
			{past, qp.Options{}, context.DeadlineExceeded},
			{context.Background(), qp.Options{Tol: 1e-30}, multistep.ErrStalled},
		} {
			s := newSession(t, p, c.opt, steer)
			if _, err := s.Solve(c.ctx, s.Solution, s.problem); !errors.Is(err, c.want) || !vec.AllFinite(s.numbers()) {
				t.Errorf("%+v: got %v, want %v and a finite solution", c.opt, err, c.want)
			}
			if err := p.CheckOptimal(s.Solution, 1e-7); err != nil && c.opt.Tol > 0 {
				t.Errorf("a tolerance out of reach should still leave a good answer: %v", err)
			}
		}
	})
}

func TestCancellationAtAnyPoint(t *testing.T) {
	eachMethod(t, func(t *testing.T, steer func(*qp.Solver[float64])) {
		for _, density := range []float64{1, 0.04} {
			p, _ := qptest.Recipe{N: 50, M: 40, Rank: 20, Density: density}.Build()
			want, _ := newSession(t, p, qp.Options{}, steer).solve()
			for looks := 0; ; looks += 1 + looks/int(cases(8)) {
				s := newSession(t, p, qp.Options{}, steer)
				result, err := s.Solve(&countdown{context.Background(), looks}, s.Solution, s.problem)
				if err == nil && looks > 2 && p.CheckOptimal(s.Solution, 1e-7) == nil {
					break
				}
				violation, _ := p.Violation(s.X)
				if !errors.Is(err, context.Canceled) || !vec.AllFinite(s.numbers()) || math.Abs(result.PrimalResidual-violation) > 1e-9*(1+violation) {
					t.Fatalf("after %d looks: %+v, %v; the violation is %g", looks, result, err, violation)
				}
				if got, _ := s.solveCold(); got != want {
					t.Fatalf("after %d looks the next solve gives %+v, want %+v", looks, got, want)
				}
			}
		}
	})
}

func TestWarmStartSavesIterations(t *testing.T) {
	eachMethod(t, func(t *testing.T, steer func(*qp.Solver[float64])) {
		p, _ := qptest.Recipe{N: 30, M: 20, Rank: 30, Density: 1}.Build()
		for _, keepDuals := range []bool{true, false} {
			s := newSession(t, p, qp.Options{}, steer)
			if !keepDuals {
				s.RowDuals, s.BoundDuals = nil, nil
			}
			cold, _ := s.solve()
			s.problem.Linear[0] += 1e-3
			if warm, err := s.solve(); err != nil || warm.Iterations > 2 || cold.Iterations < 4 {
				t.Errorf("duals kept %v: %d iterations cold, %d warm, %v", keepDuals, cold.Iterations, warm.Iterations, err)
			}
		}
	})
}

// Cancellation in a row of a large but genuine answer is not taken for a run to infinity.
func TestLargeAnswerInFloat32(t *testing.T) {
	eachMethod(t, func(t *testing.T, steer func(*qp.Solver[float32])) {
		const curvature = 0x1p-14
		p := program(2, rows{{1, curvature - 1}, {curvature - 1, 1}}, rows{{0.7, -0.7001}}, problem{Linear: list{-1, -1}, RowLower: list{0}, RowUpper: list{0}})
		solution, _, err := qptest.Solve(p, steer)
		if err = errors.Join(err, p.CheckOptimal(solution, 1e-6)); err != nil || solution.X[0] < 1e4 {
			t.Errorf("X is %v: %v", solution.X, err)
		}
	})
}

// Rounding leaves a singular P with a trace of curvature along the ray. The ray's last entry
// is small, which hides that from the pivots of P.
func TestRoundingOfPHidesNoRay(t *testing.T) {
	eachMethod(t, func(t *testing.T, steer func(*qp.Solver[float32])) {
		for k := range 40 {
			ray, p := list{1, 0.3 + float64(k)/50, 0.02}, qptest.NewProgram(3, 0)
			vec.Scale(ray, 1/vec.Norm2(ray), ray)
			for j, v := range ray {
				vec.Scale(p.P.Row(j), -v, ray)
				p.P.Row(j)[j]++
			}
			p.Linear = ray
			if solution, _, err := qptest.Solve(p, steer); !errors.Is(err, multistep.ErrUnbounded) {
				t.Errorf("ray %v: got %v at %v", ray, err, solution.X)
			}
		}
	})
}
