package regress

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// Options configures a [Solver]. The zero value works. It is a plain value, and
// may gain fields.
type Options struct {
	// A solve ends once Result.Gap ≤ Tol·½‖b‖², with b weighted, and centred if
	// there is an intercept. 0 means 1e-8 in float64 and 1e-4 in float32.
	Tol float64

	// MaxIter limits Result.Iterations. 0 means a million.
	MaxIter int

	// TimeLimit limits the duration of one call. 0 means no limit. However short
	// it is, a call checks its input and finds the objective at the start.
	TimeLimit time.Duration
}

// Result describes the x that a solve handed back, whether or not that met the
// tolerance. It is a plain value, and may gain fields.
type Result struct {
	// Iterations counts sweeps over the working set, or proximal gradient steps.
	Iterations int

	// Objective is ½‖Ax + Intercept − b‖² + penalty(x), with the rows weighted.
	Objective float64

	// Gap is the certificate. If the penalty is convex and Stationarity is 0, it is
	// a duality gap: no x has an objective below Objective − Gap. It is +Inf if
	// time ran out before any bound was known. With a nonconvex penalty even a Gap
	// of 0 shows only a local minimum.
	Gap float64

	// Intercept is the best constant term for x, or 0 if the model has none.
	Intercept float64

	// Stationarity is the part of Gap that measures optimality where no duality
	// gap is usable: for coefficients with neither penalty nor bound, for nonconvex
	// penalties, and for operators whose conjugate is unknown. It is ‖b‖ times the
	// norm of the unbalanced gradient, with A's columns scaled to unit norm.
	Stationarity float64
}

// A Solver holds the workspace for solving on one [Model]. Nothing carries over
// from one call to the next, even after an error or a panic in an operator. One
// goroutine may use it at a time.
type Solver[T vec.Float] struct {
	engine
	penalties penalties[T]
}

// NewSolver returns a solver with all the memory that it will ever need.
func (m *Model[T]) NewSolver(opt Options) (*Solver[T], error) {
	switch {
	case !(opt.Tol >= 0) || math.IsInf(opt.Tol, 1):
		return nil, fmt.Errorf("regress: Tol is %g, want a finite value of at least 0", opt.Tol)
	case opt.MaxIter < 0:
		return nil, fmt.Errorf("regress: MaxIter is %d, want at least 0", opt.MaxIter)
	case opt.TimeLimit < 0:
		return nil, fmt.Errorf("regress: TimeLimit is %v, want at least 0", opt.TimeLimit)
	}
	if opt.Tol == 0 {
		opt.Tol = float64(floats.Choose[T](1e-4, 1e-8))
	}
	if opt.MaxIter == 0 {
		opt.MaxIter = 1_000_000
	}
	s := new(Solver[T])
	if err := s.init(&m.problem, opt, floats.Single[T]()); err != nil {
		return nil, fmt.Errorf("regress: %w", err)
	}
	s.penalties.init(&s.engine)
	return s, nil
}

// Solve minimises ½‖Ax − b‖² + penalty(x). A nil penalty means none. x is the
// start on the way in and the answer on the way out; a start that fits worse than
// a cold one is ignored. Under Standardize a penalty acts on the scaled
// coefficients, but a constraint acts on x.
//
// The error is nil only if the tolerance was met. Bad input leaves x untouched.
// After the context's error, [multistep.ErrMaxIter], [multistep.ErrTimeLimit] or
// [multistep.ErrStalled], x holds the latest iterate, which is finite and
// satisfies any constraint. [multistep.ErrDiverged] means that an operator gave a
// NaN or that the answer overflows T, and leaves x finite.
func (s *Solver[T]) Solve(ctx context.Context, x, b []T, penalty ops.Operator[T]) (Result, error) {
	if err := checkLength("x", len(x), s.loss.cols, "columns"); err != nil {
		return Result{}, err
	}
	if !vec.AllFinite(x) {
		return Result{}, fmt.Errorf("regress: the start x: %w", multistep.ErrNotFinite)
	}
	defer s.release()
	if err := s.begin(ctx, b, penalty); err != nil {
		return Result{}, err
	}
	convert(s.x, x)
	return s.solveInto(x, penalty, 1)
}

// begin checks the input that is common to all calls, and forgets the last call.
func (s *Solver[T]) begin(ctx context.Context, b []T, penalty ops.Operator[T]) error {
	s.budget.begin(ctx, &s.opt)
	if err := checkLength("b", len(b), s.loss.rows, "rows"); err != nil {
		return err
	}
	if penalty != nil {
		if err := penalty.Validate(s.loss.cols); err != nil {
			return fmt.Errorf("regress: penalty: %w", err)
		}
	}
	s.coordinates.forget()
	convert(s.loss.response, b)
	return s.loss.normaliseResponse()
}

// release drops what the solver holds of the caller's, so that it can be freed.
func (s *Solver[T]) release() {
	s.budget.end()
	s.penalties.release()
}

// solveInto solves from s.x with a multiple of the penalty, and stores the answer.
func (s *Solver[T]) solveInto(x []T, penalty ops.Operator[T], multiple float64) (Result, error) {
	method, err := s.penalties.method(penalty, multiple)
	if err != nil {
		return Result{}, err
	}
	result, err := s.solve(method)
	if !vec.AllFinite(s.x) {
		return Result{Iterations: result.Iterations, Objective: math.Inf(1), Gap: math.Inf(1)}, multistep.ErrDiverged
	}
	for _, j := range s.loss.unscaled {
		if s.x[j] != 0 {
			return Result{}, fmt.Errorf("regress: the penalty moves x[%d] off 0, but Standardize with no Intercept leaves out its constant column", j)
		}
	}
	convert(x, s.x)
	return result, err
}

func checkLength(name string, got, want int, of string) error {
	if got != want {
		return fmt.Errorf("regress: %s has length %d, but A has %d %s", name, got, want, of)
	}
	return nil
}
