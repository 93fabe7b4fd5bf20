// Package timing races implementations against each other on a noisy machine.
package timing

import (
	"runtime"
	"slices"
	"sync/atomic"
	"time"

	"github.com/proxstep/proxstep/vec"
)

// A Contender is one way to do the work of a race.
type Contender struct {
	// Name is that of a peer. Ours has none: it runs once for each back end,
	// under that name.
	Name string
	Run  func()
}

// A Sample is one timing.
type Sample struct {
	Contender   string
	Runs        int
	Nanoseconds float64 // for each run
}

// onEachBackend names our contenders, and makes a copy for each back end.
func onEachBackend(contenders []Contender) (all []Contender) {
	for _, c := range contenders {
		if c.Name != "" {
			all = append(all, c)
			continue
		}
		for _, backend := range vec.Backends() {
			all = append(all, Contender{backend, c.Run})
		}
	}
	return all
}

// prepare switches to the back end that c is named for, or else to the best.
func (c Contender) prepare() {
	if vec.SetBackend(c.Name) != nil {
		_ = vec.SetBackend(vec.Backends()[0])
	}
}

func (c Contender) time(runs int) time.Duration {
	c.prepare()
	start := time.Now()
	for range runs {
		c.Run()
	}
	return time.Since(start)
}

// Race times each contender so many rounds, for about slot each time. They take
// turns, so that a change in the machine's speed falls on all alike.
func Race(contenders []Contender, rounds int, slot time.Duration) (samples []Sample) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // some peers would use every core
	contenders = onEachBackend(contenders)
	runs := make([]int, len(contenders))
	for i, c := range contenders {
		c.time(4) // faults in all of its memory, even a ring's
		for runs[i] = 1; ; runs[i] *= 4 {
			if took := c.time(runs[i]); took > slot/8 {
				runs[i] = max(1, int(float64(runs[i])*float64(slot)/float64(took)))
				break
			}
		}
	}
	for range rounds {
		for i, c := range contenders {
			// This takes the caches and predictors back from the last contender.
			c.time(max(runs[i]/8, min(4, runs[i]-1)))
			samples = append(samples, Sample{c.Name, runs[i], float64(c.time(runs[i])) / float64(runs[i])})
		}
	}
	return samples
}

// Pauses returns, for our contender on each back end, the median time that it
// takes to stop the world and restart it while the contender is running.
func Pauses(contenders []Contender) (samples []Sample) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(max(2, runtime.GOMAXPROCS(0))))
	for _, c := range onEachBackend(contenders) {
		c.prepare()
		var stop atomic.Bool
		stopped := make(chan struct{})
		go func() {
			defer close(stopped)
			for !stop.Load() {
				c.Run()
			}
		}()
		pauses, stats := make([]time.Duration, 101), new(runtime.MemStats)
		for i := range pauses {
			time.Sleep(time.Millisecond)
			start := time.Now()
			runtime.ReadMemStats(stats) // stops the world
			pauses[i] = time.Since(start)
		}
		stop.Store(true)
		<-stopped
		slices.Sort(pauses)
		samples = append(samples, Sample{c.Name, len(pauses), float64(pauses[len(pauses)/2])})
	}
	return samples
}
