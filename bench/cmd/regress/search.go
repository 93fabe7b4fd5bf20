package main

import (
	"fmt"
	"math"
	"time"
)

// The tolerances to try are 1, 2 and 5 times the powers of ten in this range.
const loosestExponent, tightestExponent = -2, -24

// A searcher finds tolerances for one task.
type searcher struct {
	*judge
	cache cache
	key   string // of the task
}

// tolerance returns the loosest attempt that passes. If a miss takes longer than
// limit, or no tolerance is tight enough, it returns the last miss.
func (s *searcher) tolerance(way setup, limit time.Duration) (attempt, error) {
	if way.contender.identity == "" { // ours, which is what changes between runs
		return s.loosest(way, limit)
	}
	key := digest(way.contender.identity, way.name, s.key, fmt.Sprint(s.least, gapTolerance, stepTolerance, objectiveTolerance))
	if a, found := recall[attempt](s.cache, key); found && (a.Passed || a.Time > limit || a.isLast(way)) {
		return a, nil
	}
	a, err := s.loosest(way, limit)
	if err != nil {
		return a, err
	}
	return a, remember(s.cache, key, a)
}

// isLast reports whether a tighter tolerance is of no use.
func (a attempt) isLast(way setup) bool {
	return way.fixed || a.Failure != "" || a.Tolerance <= math.Pow10(tightestExponent)
}

// loosest tightens the tolerance a hundredfold until it passes, and then loosens it.
func (s *searcher) loosest(way setup, limit time.Duration) (a attempt, err error) {
	exponent := loosestExponent
	for ; ; exponent -= 2 {
		if a, err = s.probe(way, math.Pow10(exponent), limit); err != nil || way.fixed {
			return a, err
		}
		if a.Passed || a.Failure != "" { // a solver may fail only for being asked too much
			break
		}
		if a.Time > limit || a.isLast(way) {
			return a, nil
		}
	}
	if a, err = s.loosen(way, a, limit, 10); err != nil {
		return a, err
	}
	return s.loosen(way, a, limit, 5, 2)
}

// loosen returns the first multiple of an attempt's tolerance that passes, or else the attempt.
func (s *searcher) loosen(way setup, a attempt, limit time.Duration, factors ...float64) (attempt, error) {
	for _, factor := range factors {
		if looser, err := s.probe(way, factor*a.Tolerance, limit); err != nil || looser.Passed {
			return looser, err
		}
	}
	return a, nil
}

const (
	// longestHiccup bounds what a first call, or a pause of the machine, adds to a time.
	longestHiccup = 100 * time.Millisecond
	// longestSetUp bounds the untimed part of a fit.
	longestSetUp = 2 * time.Second
)

// probe solves once. An attempt that misses the limit by no more than a hiccup is
// timed again, lest chance rule out a peer's best set-up.
func (s *searcher) probe(way setup, tolerance float64, limit time.Duration) (attempt, error) {
	a, done, err := way.fitOnce(tolerance, 2*limit+longestSetUp)
	if !done {
		a.Time -= longestSetUp
		return a, err
	}
	if a.Time > limit && a.Time-limit < longestHiccup {
		a, err = way.fit(tolerance, 10*time.Millisecond, true)
	}
	if err != nil || a.Failure != "" {
		return a, err
	}
	answer, err := way.contender.answer(s.task)
	a.Passed = err == nil && s.passes(answer)
	return a, err
}

// findLeast gives the judge its least objectives, from the cache or else from the
// first of the set-ups that can reach them.
func (s *searcher) findLeast(ways []setup) error {
	if least, found := recall[[]float64](s.cache, s.key); found && len(least) == len(s.atZero) {
		s.least = least
		return nil
	}
	var reasons string
	for _, way := range ways {
		a, err := way.fit(referenceTolerance, 0, true)
		if err != nil {
			return err
		}
		// A solver may call so fine a tolerance out of reach, and yet be near enough.
		answer, err := way.contender.answer(s.task)
		if err != nil {
			return err
		}
		if err = s.setLeast(answer); err == nil {
			return remember(s.cache, s.key, s.least)
		}
		reasons += fmt.Sprintf("\n%s: %v %s", way.contender.name, err, a.Failure)
	}
	return fmt.Errorf("the least objective is unknown:%s", reasons)
}
