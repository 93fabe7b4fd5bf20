package deadline

import (
	"context"
	"errors"
	"math"
	"time"
)

// ErrTimeLimit reports that the limit given to a Start method ran out.
var ErrTimeLimit = errors.New("multistep: time limit reached")

// now reads the monotonic clock alone, which takes half as long as time.Now.
// Tests replace it.
var now = func() time.Duration { return time.Since(epoch) }

var epoch = time.Now()

// An expiry is the earlier of a time limit and a context's deadline.
type expiry struct {
	lastRead, end time.Duration
	atEnd         error // nil if there is no end, and so no need for the clock
}

// set starts the limit, unless that is 0.
func (e *expiry) set(ctx context.Context, limit time.Duration) {
	if *e = (expiry{}); limit > 0 {
		e.atEnd = ErrTimeLimit
	}
	when, hasDeadline := ctx.Deadline()
	if e.atEnd == nil && !hasDeadline {
		return
	}
	e.lastRead = now()
	e.end = e.after(limit)
	if hasDeadline {
		if end := e.onClock(when); e.atEnd == nil || end < e.end {
			e.end, e.atEnd = end, context.DeadlineExceeded
		}
	}
}

// onClock converts a deadline to the scale of now.
func (e *expiry) onClock(when time.Time) time.Duration {
	if monotonic := when != when.Round(0); monotonic { // Round(0) strips the monotonic reading
		return when.Sub(epoch)
	}
	// The wall clock may have been set since epoch.
	return e.after(time.Until(when))
}

// after returns the time that is the given span past the last reading, without
// overflow. A reading is negative under a fake clock, such as testing/synctest's.
func (e *expiry) after(span time.Duration) time.Duration {
	return e.lastRead + min(max(span, 0), math.MaxInt64/2)
}
