package deadline

import (
	"context"
	"time"
)

// A unit of work is one multiply-add in a dense vector kernel.
const (
	PollWork   = 32 << 10 // between looks at the deadline: a few microseconds
	CallWork   = 64       // the fixed cost of calling a kernel
	TermWork   = 128      // a call to a penalty for one coefficient
	GatherWork = 8        // copying one scattered entry of a matrix
)

// A Budget holds the limits of a call whose steps differ too much in length for a
// [Watch] to time them. It counts their work instead. A nil Budget never runs out
// of time. One goroutine may use a Budget at a time.
type Budget struct {
	// Iterations counts those that Iterate has allowed.
	Iterations int

	maxIterations int
	ctx           context.Context
	expiry        expiry
	unpolled      int // work since the last look
	err           error
}

// Start begins a call that must end within limit, unless that is 0, and when ctx does.
func (b *Budget) Start(ctx context.Context, limit time.Duration, maxIterations int) {
	*b = Budget{ctx: ctx, maxIterations: maxIterations}
	b.expiry.set(ctx, limit)
	b.Poll()
}

// End lets go of the caller's context.
func (b *Budget) End() { b.ctx = nil }

// Spend records work that was done, and reports whether there is time for more.
func (b *Budget) Spend(work int) bool {
	if b == nil {
		return true
	}
	if b.unpolled += min(work, PollWork); b.unpolled >= PollWork {
		b.Poll()
	}
	return b.err == nil
}

// Poll looks at the context and the clock now.
func (b *Budget) Poll() {
	b.unpolled = 0
	if b.err != nil {
		return
	}
	if b.err = b.ctx.Err(); b.err == nil && b.expiry.atEnd != nil && now() >= b.expiry.end {
		b.err = b.expiry.atEnd
	}
}

// Err returns why time ran out, or nil if it had not at the last look.
func (b *Budget) Err() error {
	if b == nil {
		return nil
	}
	return b.err
}

// Exhausted reports whether no further iteration may begin.
func (b *Budget) Exhausted() bool { return b.err != nil || b.Iterations >= b.maxIterations }

// Iterate counts an iteration, if one may begin.
func (b *Budget) Iterate() bool {
	if b.Exhausted() {
		return false
	}
	b.Iterations++
	return true
}
