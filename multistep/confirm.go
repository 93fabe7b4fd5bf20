package multistep

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A confirmation tells an iterate that has arrived from one that moves slowly.
//
// Near the tolerance it cuts the run into rounds. A round ends once the residual of
// every entry has changed by half. An entry that creeps, in however small a unit,
// keeps its residual and so holds the round open. An entry that converges covers
// half its distance to the answer as its residual halves, so the distance that it
// travelled in the round is about the error that remains.
type confirmation[T vec.Float] struct {
	// thorough is for maps of which nothing is known. Each entry must then be accurate by
	// itself, and a round must end within the tolerance.
	thorough bool

	mixed            []T // x̃ of the latest step
	anchor, residual []T // x⁺ and x⁺ − x̃ at the start of the round
	confirmationState
}

type confirmationState struct {
	watching, open bool // whether mixed is being recorded, and whether a round has begun
	tolerated      bool // the tolerance has been met
	pending        int  // the first entry whose residual has yet to change
	waited         bool // that entry has held the round open
	steps, began   int
	first, last    float64 // the residual at the start of the round, and the latest
	beganInNoise   bool
	passed         bool    // the last round, by itself
	stepSize       float64 // of a map that varies it

	// enough is the residual at which the last round lets x pass for close to the answer.
	enough float64

	// unresolved says that an entry converges so slowly that rounding would halt it
	// far from the answer.
	unresolved bool
}

const (
	// Rounds begin this far above the tolerance, so that one is over on reaching it.
	watchFactor = 16
	// On standardised columns no slow entry hides, and the travel of a round overstates the
	// error at its end severalfold. A float64 has digits to spare as well.
	allowanceSingle, allowanceDouble = 4, 32
	// A residual within this many roundings of its entry says nothing.
	entryRoundings = 2
	// One within this many is about to.
	nearRounding = 128
	// A round of so few steps may show no more than a single extrapolation.
	briefRound = 4
	// Rounding errors that add up to a steady push vary by more than this share of it.
	noiseShare = 1.0 / 32
	// They come from larger entries too, and so can be this many roundings of their own.
	noiseSingle, noiseDouble = 64, 4096
)

// accuracies returns the errors that may remain: as a share of ‖x‖, as a share of the
// entry's own size, and as a share of ‖x‖ when rounding allows no better.
func accuracies[T vec.Float]() (overall, entry, least float64) {
	if floats.Single[T]() {
		return 1e-3, 3e-2, 2e-3
	}
	return 1e-6, 1e-5, 1e-5
}

func newConfirmation[T vec.Float](dim int, thorough bool) *confirmation[T] {
	return &confirmation[T]{thorough: thorough, mixed: make([]T, dim), anchor: make([]T, dim), residual: make([]T, dim)}
}

func (c *confirmation[T]) restart(dim int) {
	c.mixed, c.anchor, c.residual = c.mixed[:dim], c.anchor[:dim], c.residual[:dim]
	c.confirmationState = confirmationState{}
}

// rescale follows a step of a map whose step size varies, and the residuals with it.
func (c *confirmation[T]) rescale(stepSize float64) {
	if c.open && stepSize != c.stepSize {
		vec.Scale(c.residual, T(stepSize/c.stepSize), c.residual)
	}
	c.stepSize = stepSize
}

// met notes that the map's own test has been met.
func (c *confirmation[T]) met() { c.watching, c.tolerated = true, true }

// holds reports whether x has been found close to the answer.
func (c *confirmation[T]) holds() bool {
	switch {
	case c.unresolved:
		return false
	case c.last == 0:
		return true // no further step can tell more
	case c.steps == 1:
		return !c.thorough // a warm start has no rounds to show
	}
	// A round that stays open outdates the last.
	return c.last <= c.enough && c.steps-c.began <= c.steps/4
}

// observe takes note of the step to x, the last of that many, whose residual must fall
// to threshold.
func (c *confirmation[T]) observe(x []T, step measurement, steps int, threshold float64) {
	c.steps = steps
	c.last, c.tolerated = step.residual, c.tolerated || step.residual <= threshold
	if !c.watching {
		c.watching = step.residual <= watchFactor*threshold
		return
	}
	if c.open {
		if withinRounding[T](step) {
			c.dismissNoise(x)
		}
		if !c.allChanged(x) {
			return
		}
		// A brief round may have seen only the end of a fast part, so it takes a second.
		passedBefore, enough := c.passed, c.residualFor(c.excess(x, step), step)
		if c.passed = enough > 0; c.thorough && c.steps-c.began <= briefRound && !passedBefore && !atRoundingFloor[T](step) {
			enough = 0
		}
		c.enough = enough
	}
	floats.Copy(c.anchor, x)
	vec.Axpy(c.residual, -1, c.mixed, x)
	c.open, c.pending, c.began, c.first = true, 0, c.steps, step.residual
	c.beganInNoise = withinRounding[T](step)
}

// allChanged moves on through the entries whose residual has changed by half, or is
// lost in rounding, and reports whether that is all of them.
func (c *confirmation[T]) allChanged(x []T) bool {
	mixed, residual, epsilon := c.mixed[:len(x)], c.residual[:len(x)], floats.Epsilon[T]()
	for j := c.pending; j < len(x); j++ {
		if residual[j] == 0 && !c.waited { // as most are in a sparse answer
			continue
		}
		now, before := x[j]-mixed[j], residual[j]
		if 2*floats.Abs(now-before) < floats.Abs(before) && floats.Abs(now) > entryRoundings*epsilon*floats.Abs(x[j]) {
			c.pending, c.waited = j, true
			return false
		}
		if c.waited {
			c.waited, c.unresolved = false, c.unresolved || c.hidesError(x, j)
		}
	}
	return true
}

// hidesError reports whether entry j, which held the round open, is so slow that rounding
// is about to halt it far from the answer.
func (c *confirmation[T]) hidesError(x []T, j int) bool {
	epsilon := floats.Epsilon[T]()
	rounding := epsilon * floats.Abs(x[j])
	residual := max(floats.Abs(c.residual[j]), floats.Abs(x[j]-c.mixed[j]), rounding)
	thrown := c.beganInNoise && c.steps-c.began <= briefRound // by an extrapolation of that noise
	// Travel over residual is the error that each rounding of the residual hides.
	_, _, least := accuracies[T]()
	return residual <= nearRounding*rounding && !thrown && float64(floats.Abs(x[j]-c.anchor[j])/residual*epsilon) > least
}

// dismissNoise follows a step that may be all rounding. That can push an entry one way
// for ever, if the answer is not unique, but seldom evenly. So a residual counts as changed
// if it has grown, or has long been small beside its entry and taken it nowhere.
func (c *confirmation[T]) dismissNoise(x []T) {
	_, _, least := accuracies[T]()
	epsilon, small := floats.Epsilon[T](), T(0)
	if c.steps-c.began > shortestWindow {
		small = floats.Choose[T](noiseSingle, noiseDouble) * epsilon
	}
	for j := c.pending; j < len(x); j++ {
		before, size := floats.Abs(c.residual[j]), floats.Abs(x[j])
		grown := floats.Abs(x[j]-c.mixed[j]) > (1+noiseShare)*before+entryRoundings*epsilon*size
		if grown || before < small*size && floats.Abs(x[j]-c.anchor[j]) < T(least)*size {
			c.residual[j], c.waited = 0, c.waited && j != c.pending
		}
	}
}

// excess returns the distance that the round to x travelled, over the error that may remain.
func (c *confirmation[T]) excess(x []T, step measurement) float64 {
	overall, entry, least := accuracies[T]()
	switch {
	case atRoundingFloor[T](step):
		overall = least
	case !c.thorough:
		overall *= float64(floats.Choose[T](allowanceSingle, allowanceDouble))
	}
	excess := float64(vec.Distance(x, c.anchor)) / (overall * step.norm)
	if c.thorough { // one entry at a high level must not excuse the errors of the others
		rounding := entryRoundings * float64(floats.Epsilon[T]()) * step.norm
		for j, v := range x {
			excess = max(excess, math.Abs(float64(v-c.anchor[j]))/(entry*math.Abs(float64(v))+rounding))
		}
	}
	return excess
}

// residualFor returns the residual at which the error will be small enough, after a round
// with the given excess. The error falls with the residual, which the round halved at
// least. That is believed only so far, as the residual may be another entry's.
func (c *confirmation[T]) residualFor(excess float64, step measurement) float64 {
	switch {
	case c.thorough && !c.tolerated, !(excess <= watchFactor):
		return 0
	case excess <= 1:
		return math.Inf(1)
	case c.thorough && withinRounding[T](step):
		return 0
	}
	return c.first / 2 / excess
}

func atRoundingFloor[T vec.Float](step measurement) bool {
	return step.residual <= entryRoundings*float64(floats.Epsilon[T]())*step.norm
}

// withinRounding reports whether the rounding of a few operations could account for a step.
func withinRounding[T vec.Float](step measurement) bool {
	return step.residual <= roundingFloor*float64(floats.Epsilon[T]())*step.norm
}
