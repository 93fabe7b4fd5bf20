package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"strings"
	"time"
)

// A comparison prints one table row for each case as it is measured.
type comparison struct {
	settings
	out      io.Writer
	dir      string
	peers    []*peer
	speedUps []float64
}

func compare(out io.Writer, s settings) (err error) {
	c := comparison{settings: s, out: out}
	header := []string{"Problem", "λ/λmax", "non-zeros", "sweeps", "regress", "with set-up"}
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
			fmt.Fprintf(out, "%s %s\n\n", p.name, p.version)
			header = append(header, p.name)
		}
		header = append(header, "speed-up", "with set-up")
	}
	fmt.Fprint(out, "Median times in µs.\n\n")
	printHeader(out, header...)
	for _, source := range sources {
		if s.cases.MatchString(source.name) {
			if err := c.runSource(source); err != nil {
				return fmt.Errorf("%s: %w", source.name, err)
			}
		}
	}
	if len(c.speedUps) > 0 {
		fmt.Fprintf(out, "\nGeometric mean of the speed-ups: %.1f×\n", geometricMean(c.speedUps))
	}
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
		lambda := ratio * problem.lambdaMax()
		ours, err := timeOurs(problem.prepare, problem.a.Cols, problem.b, lambda, c.time)
		if err != nil {
			return err
		}
		objective, passed := problem.judge(ours.x, lambda)
		if !passed {
			return fmt.Errorf("regress misses the gap at λ/λmax = %g", ratio)
		}
		if source.minima != nil && math.Abs(objective-source.minima[i]) > tolerance/2 {
			return fmt.Errorf("the objective at λ/λmax = %g is %v, but the minimum is %v", ratio, objective, source.minima[i])
		}
		theirs, err := c.runPeers(problem, lambda, &ours)
		if err != nil {
			return err
		}
		printRow(c.out, append([]string{
			source.name, fmt.Sprint(ratio), fmt.Sprint(ours.nonZeros()), fmt.Sprint(ours.result.Iterations),
			microseconds(ours.prepared), microseconds(ours.withAll),
		}, theirs...)...)
	}
	return nil
}

// runPeers returns the cells for the peers, and for the speed-ups over the faster.
func (c *comparison) runPeers(problem *problem, lambda float64, ours *trial) (cells []string, err error) {
	if len(c.peers) == 0 {
		return nil, nil
	}
	fastest := math.Inf(1)
	for _, p := range c.peers {
		best, err := p.best(problem, lambda, c.settings)
		if err != nil {
			return nil, err
		}
		cell := "over " + microseconds(best.time)
		if best.passed {
			cell = fmt.Sprintf("%s (%s, %.0e)", microseconds(best.time), best.setup, best.tolerance)
		}
		cells, fastest = append(cells, cell), min(fastest, best.time.Seconds())
	}
	speedUp := fastest / ours.prepared.Seconds()
	c.speedUps = append(c.speedUps, speedUp)
	return append(cells, fmt.Sprintf("%.1f×", speedUp), fmt.Sprintf("%.1f×", fastest/ours.withAll.Seconds())), nil
}

func geometricMean(values []float64) float64 {
	var logarithms float64
	for _, v := range values {
		logarithms += math.Log(v)
	}
	return math.Exp(logarithms / float64(len(values)))
}

func microseconds(d time.Duration) string {
	if d < 100*time.Microsecond {
		return fmt.Sprintf("%.1f", d.Seconds()*1e6)
	}
	return fmt.Sprint(d.Microseconds())
}

func printRow(out io.Writer, cells ...string) {
	fmt.Fprintf(out, "| %s |\n", strings.Join(cells, " | "))
}

func printHeader(out io.Writer, cells ...string) {
	printRow(out, cells...)
	fmt.Fprintf(out, "|%s\n", strings.Repeat(" --- |", len(cells)))
}
