package main

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
)

func (c *comparison) report(out io.Writer) {
	for _, p := range c.peers {
		fmt.Fprintf(out, "- %s %s\n", p.name, p.version)
	}
	if len(c.peers) > 0 {
		fmt.Fprintln(out)
	}
	fmt.Fprint(out, "Times in ms, with the model prepared:\n\n")
	c.reportTimes(out, false)
	fmt.Fprint(out, "\nWith set-up, on every side:\n\n")
	c.reportTimes(out, true)
	c.reportNonconvex(out)
	if len(c.peers) > 0 {
		c.reportPeers(out)
	}
}

func (r row) cells() []string {
	cells := []string{r.kind.name + ", " + r.data, ""}
	if r.ratio > 0 {
		cells[1] = fmt.Sprint(r.ratio)
	}
	return cells
}

func (c *comparison) reportTimes(out io.Writer, whole bool) {
	header := []string{"Problem", "λ/λmax", "regress"}
	if !whole {
		header = append(header, "non-zeros", "sweeps")
	}
	if c.base != nil {
		header = append(header, "baseline", "speed-up")
	}
	if len(c.peers) > 0 {
		header = append(header, "best peer", "its time", "ratio")
	}
	printHeader(out, header...)
	var speedUps, ratios ratioList
	for _, r := range c.races {
		ours := r.best(whole, c.ours)
		cells := append(r.cells(), ours.String())
		if !whole {
			cells = append(cells, fmt.Sprint(r.nonZeros), fmt.Sprint(ours.Iterations))
		}
		if c.base != nil {
			base := r.best(whole, c.base)
			cells = append(cells, base.String(), speedUps.add(base, ours))
		}
		if peer := r.best(whole, c.peers...); peer != nil {
			cells = append(cells, peer.contender.name, peer.String(), ratios.add(peer, ours))
		} else if len(c.peers) > 0 {
			cells = append(cells, "", "", "")
		}
		printRow(out, cells...)
	}
	speedUps.printMean(out, "speed-ups over the baseline")
	ratios.printMean(out, "ratios to the best peer")
}

// reportNonconvex sets each nonconvex row beside its lasso. Its objective is shown
// since two solvers may end at different local minima.
func (c *comparison) reportNonconvex(out io.Writer) {
	started := false
	for _, r := range c.races {
		i := slices.IndexFunc(c.races, func(other *race) bool { return other.row == row{lasso, r.data, r.ratio} })
		if r.kind != mcp && r.kind != scad || i < 0 {
			continue
		}
		header := []string{"Problem", "λ/λmax", "time over the lasso's", "objective"}
		cells := append(r.cells(), ratio(r.best(false, c.ours), c.races[i].best(false, c.ours)), fmt.Sprintf("%.6f", r.objective[c.ours]))
		if objective, solved := r.objective[c.base]; c.base != nil {
			if header, cells = append(header, "the baseline's"), append(cells, ""); solved {
				cells[len(cells)-1] = fmt.Sprintf("%.6f", objective)
			}
		}
		if !started {
			fmt.Fprint(out, "\nNonconvex penalties:\n\n")
			printHeader(out, header...)
			started = true
		}
		printRow(out, cells...)
	}
}

func (c *comparison) reportPeers(out io.Writer) {
	fmt.Fprint(out, "\nEach contender's fastest set-up and its tolerance:\n\n")
	header := []string{"Problem", "λ/λmax"}
	for _, contender := range c.started {
		header = append(header, contender.name)
	}
	printHeader(out, header...)
	for _, r := range c.races {
		cells := r.cells()
		for _, contender := range c.started {
			switch t := r.best(false, contender); {
			case t == nil || !t.Passed:
				cells = append(cells, t.String())
			case t.fixed:
				cells = append(cells, fmt.Sprintf("%s (%s)", t, t.name))
			default:
				cells = append(cells, fmt.Sprintf("%s (%s, %.0e)", t, t.name, t.Tolerance))
			}
		}
		printRow(out, cells...)
	}
}

// A ratioList collects the ratios of a column.
type ratioList struct {
	logarithms float64
	count      int
}

// add returns the cell for their time over ours.
func (l *ratioList) add(theirs, ours *timing) string {
	if theirs == nil || theirs.failed() {
		return ""
	}
	l.logarithms, l.count = l.logarithms+math.Log(theirs.Time.Seconds()/ours.Time.Seconds()), l.count+1
	return ratio(theirs, ours)
}

func (l *ratioList) printMean(out io.Writer, what string) {
	if l.count > 1 {
		fmt.Fprintf(out, "\nGeometric mean of the %d %s: %s×\n", l.count, what, figure(math.Exp(l.logarithms/float64(l.count))))
	}
}

func ratio(theirs, ours *timing) string {
	return theirs.bound() + figure(theirs.Time.Seconds()/ours.Time.Seconds()) + "×"
}

func (t *timing) String() string {
	if t == nil {
		return ""
	}
	if t.failed() {
		return "fails after " + milliseconds(t.Time)
	}
	return t.bound() + milliseconds(t.Time)
}

func (t *timing) bound() string {
	if t.Passed {
		return ""
	}
	return "over "
}

func milliseconds(d time.Duration) string { return figure(d.Seconds() * 1e3) }

// figure gives three significant digits, and no exponent.
func figure(v float64) string {
	decimals := 0
	for scaled := v; scaled > 0 && scaled < 99.95; scaled *= 10 {
		decimals++
	}
	return strconv.FormatFloat(v, 'f', decimals, 64)
}

func printRow(out io.Writer, cells ...string) {
	fmt.Fprintf(out, "| %s |\n", strings.Join(cells, " | "))
}

func printHeader(out io.Writer, cells ...string) {
	printRow(out, cells...)
	fmt.Fprintf(out, "|%s\n", strings.Repeat(" --- |", len(cells)))
}
