package multistep

import "github.com/proxstep/proxstep/vec"

// A Map is the step 𝓕 whose fixed point a [Solver] looks for. These two
// methods are all that it needs. A map that has more to offer also implements
// any of [Starter], [Lifter], [Descender] and [Judge].
//
// No method may keep a slice it is given, or write to one that is only an input.
// A map serves one Solver at a time unless its own documentation says otherwise.
type Map[T vec.Float] interface {
	// Dim returns the length of the x given to Solve. It is read again at each
	// Solve and Reset, so a map may shrink and grow between them, as a working
	// set does. Its value when [New] was called is the capacity.
	Dim() int

	// Apply sets every entry of dst to 𝓕(mixed). The two never overlap.
	// Mixing extrapolates, so mixed may lie outside any set the map enforces.
	Apply(dst, mixed []T)
}

// A Starter is a [Map] with parameters to check, or state to clear, before
// each run.
type Starter[T vec.Float] interface {
	// Start is the first call of each Solve and Reset after Dim. It is given
	// the finite starting point, and must forget everything about earlier runs.
	// Solve returns its error as it is, and leaves x untouched.
	Start(x []T) error
}

// A Lifter is a [Map] whose iterate is not the answer itself, and may be longer,
// as in Douglas–Rachford splitting and Dykstra's method. Apply, Objective, Judge
// and the stopping test then all work on iterates.
type Lifter[T vec.Float] interface {
	// IterateDim returns the length of an iterate. It may vary as Dim may.
	IterateDim() int

	// Lift sets every entry of the first iterate from the starting point x.
	Lift(iterate, x []T)

	// Answer sets x to the answer that iterate stands for. The iterate need
	// not be the latest, and the call must not alter the course of the run.
	Answer(x, iterate []T)
}

// A Descender is a [Map] whose plain step never raises some objective.
// [Anderson] mixing then keeps an extrapolated step only if the objective did
// not rise, which is a surer guide than the residual.
type Descender[T vec.Float] interface {
	// Objective is called straight after Apply, on what Apply wrote, so it may
	// return a value that Apply found on the way. Any constant may be left out.
	Objective(x []T) T
}

// A Judge is a [Map] that decides for itself when Solve ends: by a duality gap,
// say, or on finding that its sets do not meet.
type Judge[T vec.Float] interface {
	// Judge is called after each step that Solve keeps, on what the latest Apply
	// wrote, which is finite. Solve ends with that iterate if done is true or
	// err is not nil, and returns err.
	//
	// The verdict replaces the solver's test of the residual: return p.Met()
	// to keep that test. Limits, divergence and stalls still end the run.
	Judge(x []T, p Progress) (done bool, err error)
}

// A follower is a map that is shown the newest iterate just before each Apply.
type follower[T vec.Float] interface {
	startFrom(last []T)
}

// Progress describes the step that Solve has just taken. It is a plain value, and
// fields may be added.
type Progress struct {
	// Iterations counts the steps so far, from 1, as [Result] does.
	Iterations int
	// Residual is ‖x⁺ − x̃‖₂.
	Residual float64
	// Threshold is the residual at or below which the tolerance is met:
	// Tol·‖x⁺‖₂ + AbsTol, or 0 for a step that left the iterate alone. Where the default
	// scheme has scaled the columns and no tolerance is set, Residual is to Threshold
	// as it would be in the scaled problem.
	Threshold float64
	// Stalled says that the run ends here with [ErrStalled], unless the
	// tolerance is met or a [Judge] gives another verdict.
	Stalled bool

	spurious    bool // the residual is small for a reason other than convergence
	strict      bool // the options are the defaults
	tol, absTol float64
}

// thresholdAt returns the Threshold for a point of the given norm.
func (p *Progress) thresholdAt(norm float64) float64 { return p.tol*norm + p.absTol }

// Met reports whether the step meets the tolerance in [Options]. A Residual within
// the Threshold does not if rounding has swallowed the step, if backtracking cut it
// short only to keep the loss finite, or if default options still want evidence that
// x is near the answer.
func (p Progress) Met() bool { return p.met() }

func (p *Progress) met() bool { return p.Residual <= p.Threshold && !p.spurious }
