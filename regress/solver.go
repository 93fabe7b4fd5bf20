package regress

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// Options configures a [Solver]. The zero value works. It is a plain value, and
// may gain fields.
type Options struct {
	// A nil error means that Result.Gap is at most Tol times the loss at x = 0, which
	// for the squared error is ½‖b‖², with b weighted, and centred if there is an
	// intercept. Where some coefficients have no penalty, the solve goes on to Tol times
	// the loss of the best model with the others at 0.
	//
	// 0 asks for a right answer whatever the units. The gap is then held to 1e-8 of the
	// objective itself, and nearly dependent columns are looked for. Rounding x to
	// float32 may add up to 1e-4 of the loss at x = 0.
	Tol float64

	// MaxIter limits Result.Iterations. 0 means a million.
	MaxIter int

	// TimeLimit limits the duration of one call. 0 means no limit. However short
	// it is, a call checks its input and finds the objective at the start.
	TimeLimit time.Duration

	// Loss is the loss of each row. The zero Loss is the squared error.
	Loss Loss
}

// Result describes the x that a solve handed back, whether or not that met the
// tolerance. It is a plain value, and may gain fields.
type Result struct {
	// Iterations counts sweeps over the working set, and direct steps that stand alone.
	Iterations int

	// Objective is the loss, with the rows weighted, plus penalty(x).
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
	// penalties, and for operators whose conjugate is unknown. For the squared error
	// it is ‖b‖ times the norm of the unbalanced gradient, with A's columns scaled to
	// unit norm.
	Stationarity float64
}

// A Solver holds the workspace for solving on one [Model]. Nothing carries over
// from one call to the next, even after an error or a panic in an operator. One
// goroutine may use it at a time, and a copy of a Solver is the same solver.
type Solver[T vec.Float] struct{ state *call[T] }

const defaultMaxIter = 1_000_000

var errZeroValue = errors.New("regress: a Model must come from NewModel or NewSparseModel, and a Solver from NewSolver")

// NewSolver returns a solver with all the memory that it will ever need.
func (m *Model[T]) NewSolver(opt Options) (*Solver[T], error) {
	if m == nil || m.matrix == nil {
		return nil, errZeroValue
	}
	if err := opt.validate(); err != nil {
		return nil, err
	}
	if opt.MaxIter == 0 {
		opt.MaxIter = defaultMaxIter
	}
	c := &call[T]{opt: opt, x: make([]float64, m.matrix.Cols)}
	c.translator.Init(m.matrix)
	if err := c.init(m.matrix, m.offset, &c.translator.Penalty, opt.Loss); err != nil {
		return nil, fmt.Errorf("regress: %w", err)
	}
	return &Solver[T]{c}, nil
}

func (o *Options) validate() error {
	switch {
	case !(o.Tol >= 0) || math.IsInf(o.Tol, 1):
		return fmt.Errorf("regress: Tol is %g, want a finite value of at least 0", o.Tol)
	case o.MaxIter < 0:
		return fmt.Errorf("regress: MaxIter is %d, want at least 0", o.MaxIter)
	case o.TimeLimit < 0:
		return fmt.Errorf("regress: TimeLimit is %v, want at least 0", o.TimeLimit)
	case o.Loss.family != nil:
		if err := o.Loss.family.Validate(); err != nil {
			return fmt.Errorf("regress: %w", err)
		}
	}
	return nil
}

// Solve minimises the loss plus penalty(x). A nil penalty means none. x is the
// start on the way in and the answer on the way out; a start that fits worse than
// a cold one is ignored. Under Standardize a penalty acts on the scaled
// coefficients, but a constraint acts on x.
//
// The error is nil only if the tolerance was met. Bad input leaves x untouched.
// After the context's error, [multistep.ErrMaxIter], [multistep.ErrTimeLimit] or
// [multistep.ErrStalled], x holds the latest iterate, which is finite and
// satisfies any constraint. [multistep.ErrUnbounded] means that the loss falls for
// ever, as on separable classes with no penalty. [multistep.ErrDiverged] means that
// an operator gave a NaN or that the answer overflows T. Both leave x finite.
func (s *Solver[T]) Solve(ctx context.Context, x, b []T, penalty ops.Operator[T]) (Result, error) {
	c, err := s.open()
	if err != nil {
		return Result{}, err
	}
	if err := cmp.Or(checkLength("x", len(x), len(c.x), "columns"), checkFinite("the start x", x)); err != nil {
		return Result{}, err
	}
	defer c.end()
	if err := c.begin(ctx, &c.opt, b, penalty); err != nil {
		return Result{}, err
	}
	floats.Convert(c.x, x)
	return c.solve(x, 1, false)
}

func (s *Solver[T]) open() (*call[T], error) {
	if s == nil || s.state == nil {
		return nil, errZeroValue
	}
	return s.state, nil
}
