package main

import (
	"errors"
	"os"
	"runtime"
	"runtime/pprof"
	"time"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

// profileSpan gives each row about a hundred samples.
const profileSpan = time.Second

// writeProfile repeats our prepared solves in this process. A profile cannot be
// paused, so every solver is made before it starts.
func (c *comparison) writeProfile() (err error) {
	jobs := make([]*worker.Job, len(c.races))
	solveAll := func(span time.Duration) error {
		for i, r := range c.races {
			if _, err := jobs[i].Time(r.best(false, c.ours).Tolerance, span, true); err != nil {
				return err
			}
		}
		return nil
	}
	for i, r := range c.races {
		task, err := c.task(r.row)
		if err != nil {
			return err
		}
		jobs[i] = worker.NewJob(task)
	}
	if err := solveAll(0); err != nil {
		return err
	}
	file, err := os.Create(c.profile)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	runtime.GC()
	if err := pprof.StartCPUProfile(file); err != nil {
		return err
	}
	defer pprof.StopCPUProfile()
	return solveAll(profileSpan)
}
