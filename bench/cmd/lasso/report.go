package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"time"
)

func (c *comparison) report(out io.Writer) {
	fmt.Fprint(out, "Median times in µs.\n\n")
	printHeader(out, "Problem", "λ/λmax", "non-zeros", "sweeps", "regress", "with set-up")
	for _, r := range c.races {
		printRow(out, r.name, fmt.Sprint(r.ratio), fmt.Sprint(r.ours.nonZeros()), fmt.Sprint(r.ours.result.Iterations),
			microseconds(r.ours.prepared), microseconds(r.ours.withAll))
	}
	if len(c.peers) == 0 {
		return
	}
	for _, p := range c.peers {
		fmt.Fprintf(out, "\n%s %s\n", p.name, p.version)
	}
	c.reportPeers(out, "Each peer called once, at the one λ", true)
	c.reportPeers(out, "Each peer in its fastest set-up", false)
}

func (c *comparison) reportPeers(out io.Writer, title string, onlyDirect bool) {
	header := []string{"Problem", "λ/λmax"}
	for _, p := range c.peers {
		header = append(header, p.name)
	}
	fmt.Fprintf(out, "\n%s:\n\n", title)
	printHeader(out, append(header, "speed-up", "with set-up")...)
	var logarithms float64
	for _, r := range c.races {
		cells, faster := []string{r.name, fmt.Sprint(r.ratio)}, math.Inf(1)
		for i, p := range c.peers {
			a := attempt{time: c.patience} // a lower bound, if nothing passed
			for _, other := range r.theirs[i] {
				if (!onlyDirect || slices.Contains(p.direct, other.setup)) && (!a.passed || other.time < a.time) {
					a = other
				}
			}
			cells, faster = append(cells, a.String()), min(faster, a.time.Seconds())
		}
		speedUp := faster / r.ours.prepared.Seconds()
		logarithms += math.Log(speedUp)
		printRow(out, append(cells, fmt.Sprintf("%.1f×", speedUp), fmt.Sprintf("%.2f×", faster/r.ours.withAll.Seconds()))...)
	}
	fmt.Fprintf(out, "\nGeometric mean of the speed-ups: %.1f×\n", math.Exp(logarithms/float64(len(c.races))))
}

func (a attempt) String() string {
	if !a.passed {
		return "over " + microseconds(a.time)
	}
	return fmt.Sprintf("%s (%s, %.0e)", microseconds(a.time), a.setup, a.tolerance)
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
