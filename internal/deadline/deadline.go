// Package deadline ends a loop on time at almost no cost to it.
//
// A context's timer cannot fire while every core is busy, so a Watch reads the
// clock itself. A reading costs as much as a short iteration, so it times the
// iterations and skips as many readings as it safely can.
package deadline

import (
	"context"
	"math"
	"time"
)

const (
	// The time aimed at between readings. Near the end it is a quarter of the
	// overshoot that the solver promises, to allow for uneven iterations.
	nearInterval, farInterval = 5 * time.Microsecond, 16 * time.Microsecond
	// The stride grows by degrees, lest one quick iteration mislead it.
	maxGrowth, maxStride = 8, 128
)

// A Watch follows a context and a time limit through one loop. One goroutine
// may use it at a time.
type Watch struct {
	expiry
	countdown, stride int
}

// Start begins a loop that must end within limit, unless that is 0, and when
// ctx does.
func (w *Watch) Start(ctx context.Context, limit time.Duration) {
	*w = Watch{countdown: 1, stride: 1}
	if w.set(ctx, limit); w.atEnd == nil && (ctx == context.Background() || ctx == context.TODO()) {
		w.countdown = math.MaxInt
	}
}

// Check is called after each iteration with the context given to Start. It
// returns the reason to stop, or nil.
func (w *Watch) Check(ctx context.Context) error {
	if w.countdown--; w.countdown > 0 {
		return nil
	}
	return w.look(ctx)
}

// Retime makes the next Check read the clock, before work that takes longer than the
// iterations so far.
func (w *Watch) Retime() {
	if w.atEnd != nil {
		w.countdown, w.stride = 1, 1
	}
}

// look asks for ctx.Err, since the first call of ctx.Done allocates.
func (w *Watch) look(ctx context.Context) error {
	w.countdown = 1
	if err := ctx.Err(); err != nil || w.atEnd == nil {
		return err
	}
	t := now()
	if t >= w.end {
		return w.atEnd
	}
	if t == w.lastRead {
		w.stride = 1
		return nil // a coarse or a fake clock says nothing about the cost of an iteration
	}
	elapsed, interval := max(1, t-w.lastRead), min(max((w.end-t)/8, nearInterval), farInterval)
	fitting := float64(w.stride) * float64(interval) / float64(elapsed)
	w.stride = max(1, int(min(fitting, float64(maxGrowth*w.stride), maxStride)))
	w.lastRead, w.countdown = t, w.stride
	return nil
}
