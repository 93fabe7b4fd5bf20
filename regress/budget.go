package regress

import (
	"context"
	"time"

	"github.com/proxstep/proxstep/multistep"
)

// A unit of work is one multiply-add in a dense vector kernel.
const (
	pollWork   = 32 << 10 // between looks at the deadline: a few microseconds
	callWork   = 64       // the fixed cost of calling a kernel
	termWork   = 128      // a call to the penalty for one coefficient
	gatherWork = 8        // copying one scattered entry of a matrix
)

// A budget holds the limits of one call, across all of its rounds and passes.
// Its steps differ too much in length to time them, so it counts their work. It
// reads the clock itself, since a context's timer cannot fire while every core is
// busy. The zero budget always has time left.
type budget struct {
	ctx      context.Context
	deadline time.Time
	expiry   error // what to report at the deadline; nil if there is none
	unpolled int   // work since the last look
	err      error // why time ran out, once it has

	iterations, maxIterations int
}

func (b *budget) begin(ctx context.Context, opt *Options) {
	*b = budget{ctx: ctx, maxIterations: opt.MaxIter}
	if opt.TimeLimit > 0 {
		b.deadline, b.expiry = time.Now().Add(opt.TimeLimit), multistep.ErrTimeLimit
	}
	if deadline, ok := ctx.Deadline(); ok && (b.expiry == nil || deadline.Before(b.deadline)) {
		b.deadline, b.expiry = deadline, context.DeadlineExceeded
	}
	b.poll()
}

// end lets go of the caller's context.
func (b *budget) end() { b.ctx = nil }

// spend records work that was done, and reports whether there is time for more.
func (b *budget) spend(work int) bool {
	if b.unpolled += min(work, pollWork); b.unpolled >= pollWork {
		b.poll()
	}
	return b.err == nil
}

func (b *budget) poll() {
	b.unpolled = 0
	if b.ctx == nil || b.err != nil {
		return
	}
	if b.err = b.ctx.Err(); b.err == nil && b.expiry != nil && time.Until(b.deadline) <= 0 {
		b.err = b.expiry
	}
}

// exhausted reports whether no further iteration may begin.
func (b *budget) exhausted() bool { return b.err != nil || b.iterations >= b.maxIterations }

// iterate counts an iteration, if one may begin. A map must ask, since a step that
// its scheme dropped is not judged. The next is then a plain one, safe to skip.
func (b *budget) iterate() bool {
	if b.exhausted() {
		return false
	}
	b.iterations++
	return true
}
