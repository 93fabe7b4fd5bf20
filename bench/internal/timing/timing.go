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

// runsIn returns how many runs of c take about the given time.
func (c Contender) runsIn(slot time.Duration) int {
	c.time(4) // faults in all of its memory, even a ring's
	for runs := 1; ; runs *= 4 {
		if took := c.time(runs); took > slot/8 {
			return max(1, int(float64(runs)*float64(slot)/float64(took)))
		}
	}
}

// Heat runs several races together, and returns the samples of each. Every round
// times each contender of each race for about slot. So a change in the machine's
// speed falls on all alike, and no one slow spell covers all of a race's samples.
func Heat(races [][]Contender, rounds int, slot time.Duration) [][]Sample {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // some peers would use every core
	type entry struct {
		Contender
		race, runs int
	}
	var entries []entry
	for i, contenders := range races {
		for _, c := range onEachBackend(contenders) {
			entries = append(entries, entry{c, i, c.runsIn(slot)})
		}
	}
	samples := make([][]Sample, len(races))
	for range rounds {
		for _, e := range entries {
			// This takes the caches and predictors back from the last contender.
			e.time(max(e.runs/8, min(4, 2*e.runs)))
			samples[e.race] = append(samples[e.race], Sample{e.Name, e.runs, float64(e.time(e.runs)) / float64(e.runs)})
		}
		slices.Reverse(entries) // whoever goes first finds large operands colder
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
