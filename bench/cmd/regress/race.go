package main

import (
	"fmt"
	"slices"
	"time"
)

// A timing is one set-up at its tolerance, with its best time so far. If it has
// not passed, that time is a lower bound.
type timing struct {
	setup
	attempt
	prepared bool // the time leaves out some preparation
	slow     bool // too slow to be the best peer, and so not timed again
	rounds   int
	spent    time.Duration
}

// A race is the outcome of one row.
type race struct {
	row
	timings   []*timing
	nonZeros  int
	objective map[*contender]float64 // of the last fit
}

const (
	unlimited = 1000 * time.Hour
	// A peer's set-up is dropped once it takes this many times the best so far. The
	// search times few runs, which may be slow by chance.
	hopeless = 3
)

// enter finds the tolerance of each set-up.
func (r *race) enter(s *searcher, own, peers []setup, patience time.Duration) error {
	r.timings = nil
	for _, way := range own {
		if _, err := r.add(s, way, unlimited); err != nil {
			return err
		}
	}
	// Only a time with nothing prepared can rule out a set-up from both tables.
	limit := unlimited
	for _, way := range peers {
		added, err := r.add(s, way, min(limit, patience))
		if err != nil {
			return err
		}
		if t := added[0]; t.Passed && !way.prepares {
			limit = min(limit, hopeless*t.Time+time.Millisecond)
		}
	}
	for _, t := range r.timings {
		t.slow = t.Time > limit && slices.Contains(peers, t.setup)
	}
	return nil
}

func (r *race) add(s *searcher, way setup, limit time.Duration) ([]*timing, error) {
	a, err := s.tolerance(way, limit)
	added := []*timing{{setup: way, attempt: a}}
	if way.prepares {
		added = append(added, &timing{setup: way, attempt: a, prepared: true})
	}
	r.timings = append(r.timings, added...)
	return added, err
}

// measure times the set-ups in turn, so that a slow spell of the machine falls on all.
func (r *race) measure(j *judge, peers []*contender, rounds int, span time.Duration) error {
	r.objective = map[*contender]float64{}
	for range rounds {
		for _, t := range r.timings {
			if !t.Passed || t.slow || t.hadEnough(rounds, span) {
				continue
			}
			if err := t.repeat(span); err != nil {
				return err
			}
			if t.rounds == 1 {
				if err := r.verify(j, t); err != nil {
					return err
				}
			}
		}
		r.dropLosers(peers)
	}
	return nil
}

// dropLosers ends the timing of the peers' long solves that are well behind.
func (r *race) dropLosers(peers []*contender) {
	const long = 100 * time.Millisecond
	best := r.best(true, peers...)
	for _, t := range r.timings {
		if slices.Contains(peers, t.contender) && !best.failed() && t.Time > max(long, best.Time*3/2) {
			t.slow = true
		}
	}
}

// hadEnough spares a long solve some rounds, since it spans many spells itself.
func (t *timing) hadEnough(rounds int, span time.Duration) bool {
	const leastRounds, spans, veryLong = 3, 5, 3 * time.Second
	budget := spans * time.Duration(rounds) * span
	// A long time with set-up is mostly the prepared solve again.
	if t.Time > veryLong || t.prepares && !t.prepared && t.Time > budget {
		return t.rounds > 0
	}
	return t.rounds >= leastRounds && t.spent > budget
}

func (t *timing) repeat(span time.Duration) error {
	start := time.Now()
	a, err := t.fit(t.Tolerance, span, t.prepared)
	if err != nil {
		return err
	}
	if a.Failure != "" {
		return fmt.Errorf("%s: %s", t.contender.name, a.Failure)
	}
	if t.rounds == 0 || a.Time < t.Time {
		t.Time, t.Iterations = a.Time, a.Iterations
	}
	t.rounds, t.spent = t.rounds+1, t.spent+time.Since(start)
	return nil
}

// verify judges the answer of a timed run, whose tolerance may be from the cache.
func (r *race) verify(j *judge, t *timing) error {
	answer, err := t.contender.answer(j.task)
	if err != nil {
		return err
	}
	if !j.passes(answer) {
		return fmt.Errorf("%s (%s) passed at %.0e before, but not when timed", t.contender.name, t.name, t.Tolerance)
	}
	last := assess(j.task, answer, len(j.task.Lambdas)-1)
	if r.objective[t.contender] = last.objective; t == r.timings[0] {
		r.nonZeros = countNonZeros(last.x)
	}
	return nil
}

// best returns the fastest timing of some contenders, or nil if they have none.
// It may be a lower bound. With whole set, nothing may be prepared.
func (r *race) best(whole bool, of ...*contender) (best *timing) {
	for _, t := range r.timings {
		if !slices.Contains(of, t.contender) || t.prepares && t.prepared == whole {
			continue
		}
		if best == nil || best.failed() && !t.failed() || t.failed() == best.failed() && t.Time < best.Time {
			best = t
		}
	}
	return best
}

// failed reports whether no tolerance is enough.
func (t *timing) failed() bool { return !t.Passed && t.isLast(t.setup) }

func countNonZeros(x []float64) (count int) {
	for _, v := range x {
		if v != 0 {
			count++
		}
	}
	return count
}
