package main

import (
	"fmt"
	"io"
	"log"
	"math"
	"os"
)

// A race is the outcome of one problem at one λ.
type race struct {
	name   string
	ratio  float64
	ours   trial
	theirs [][]attempt // the contenders of each peer
}

// mostForGram is the number of columns past which a whole Gram matrix costs a
// peer more than its solve.
const mostForGram = 1000

type comparison struct {
	settings
	dir   string
	peers []*peer
	races []race
}

func compare(out io.Writer, s settings) (err error) {
	c := comparison{settings: s}
	if !s.alone {
		if c.dir, err = os.MkdirTemp("", "lasso"); err != nil {
			return err
		}
		defer os.RemoveAll(c.dir)
		if c.peers, err = startPeers(c.dir, s.python); err != nil {
			return err
		}
		for _, p := range c.peers {
			defer p.stop()
		}
	}
	for _, source := range sources {
		if s.cases.MatchString(source.name) {
			if err := c.runSource(source); err != nil {
				return fmt.Errorf("%s: %w", source.name, err)
			}
		}
	}
	if len(c.races) == 0 {
		return fmt.Errorf("no problem matches %q", s.cases)
	}
	c.report(out)
	return nil
}

func (c *comparison) runSource(source source) error {
	problem, err := source.load()
	if err != nil {
		return err
	}
	for _, p := range c.peers {
		if err := p.load(c.dir, problem); err != nil {
			return err
		}
	}
	for i, ratio := range ratios {
		log.Printf("%s at %g", source.name, ratio)
		r, lambda := race{name: source.name, ratio: ratio}, ratio*problem.lambdaMax()
		if err := c.search(&r, problem, lambda); err != nil {
			return err
		}
		if err := c.measure(&r, problem, lambda); err != nil {
			return err
		}
		objective, passed := problem.judge(r.ours.x, lambda)
		if !passed {
			return fmt.Errorf("regress misses the gap at λ/λmax = %g", ratio)
		}
		if source.minima != nil && math.Abs(objective-source.minima[i]) > tolerance/2 {
			return fmt.Errorf("the objective at λ/λmax = %g is %v, but the minimum is %v", ratio, objective, source.minima[i])
		}
		c.races = append(c.races, r)
	}
	return nil
}

// search finds how best to call each peer.
func (c *comparison) search(r *race, problem *problem, lambda float64) error {
	for _, p := range c.peers {
		found, err := p.contenders(nil, problem, lambda, p.direct, c.patience)
		if err == nil && problem.a.Cols <= mostForGram {
			found, err = p.contenders(found, problem, lambda, p.narrow, c.patience)
		}
		if err == nil {
			found, err = p.contenders(found, problem, lambda, p.advised, c.patience)
		}
		if err != nil {
			return err
		}
		r.theirs = append(r.theirs, found)
	}
	return nil
}

// measure times the solvers in turn, so that a slow spell of the machine falls on all.
func (c *comparison) measure(r *race, problem *problem, lambda float64) (err error) {
	for round := range c.rounds {
		earlier := r.ours
		if r.ours, err = timeOurs(problem.prepare, problem.a.Cols, problem.b, lambda, c.time); err != nil {
			return err
		}
		r.ours.keepFaster(earlier)
		for i, p := range c.peers {
			for k, a := range r.theirs[i] {
				// A long solve spans many spells, and needs fewer rounds.
				if a.time > c.patience || a.time > 10*c.time && round%8 != 0 {
					continue
				}
				again, err := p.try(problem, lambda, a, c.time)
				if err != nil {
					return err
				}
				r.theirs[i][k].time = min(a.time, again.time)
			}
		}
	}
	return nil
}
