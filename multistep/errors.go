package multistep

import (
	"errors"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/fault"
)

// Reasons for a solve to end short of its tolerance; test for them with
// [errors.Is]. After each, x holds a finite iterate and the Result is filled.
var (
	// ErrMaxIter means that Options.MaxIter steps were not enough.
	ErrMaxIter = errors.New("multistep: iteration limit reached")

	// ErrTimeLimit means that Options.TimeLimit ran out. When a context ends
	// the solve, the error is the context's instead.
	ErrTimeLimit = deadline.ErrTimeLimit

	// ErrDiverged means that the iterates grew without bound, or that the map
	// returned a NaN or an infinity. Most often the step is too long.
	ErrDiverged = errors.New("multistep: the iteration diverged")

	// ErrStalled means that more steps would not help: the tolerance is finer
	// than rounding allows, or the iterates go round in a cycle.
	ErrStalled = errors.New("multistep: the iteration stalled above the tolerance")

	// ErrUnbounded means that the objective has no minimum.
	ErrUnbounded = errors.New("multistep: the objective has no minimum")

	// ErrInfeasible means that the map's sets have no point in common.
	ErrInfeasible = errors.New("multistep: the sets do not meet")
)

// ErrNotFinite reports a NaN or an infinity in the data or the starting point.
// Every package of this module wraps it for that fault, and x is left untouched.
var ErrNotFinite = fault.ErrNotFinite
