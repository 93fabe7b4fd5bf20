package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// coordinateMethod minimises with a separable penalty. Each round finds the
// columns that violate optimality, adds the worst to a working set, and sweeps
// over that set alone.
type coordinateMethod struct {
	*workspace
	penalty separable
	convex  convex // the same penalty, or nil
	zone    deadZone

	screen    screen
	shortlist shortlist
	suspects  []int // the support, and other columns that may violate optimality
	violation float64

	set   workingSet
	sweep sweep
	inner [len(schemes)]*multistep.Solver[float64]
	point []float64
}

const (
	// A column this close to the edge of its dead zone, as a share of the width,
	// may join the working set, since it is likely to cost a round later.
	nearMiss = 0.04

	// A round shrinks the violation at most by these factors: little while
	// violators are still left out of the set, and more once none is.
	earlyShrink, lateShrink = 0.1, 0.01
)

func (c *coordinateMethod) init(w *workspace) (err error) {
	cols := w.loss.cols
	c.workspace = w
	c.zone.widths, c.point = make([]float64, cols), make([]float64, cols)
	c.suspects, c.shortlist.best = make([]int, 0, cols), make([]candidate, 0, cols)
	c.screen, c.set = newScreen(w.loss.problem), newWorkingSet(w.loss.problem)
	c.sweep.init(c)
	for style, scheme := range schemes {
		if c.inner[style], err = newInner(&c.sweep, scheme); err != nil {
			return err
		}
	}
	return nil
}

// forget drops what one call has learnt, so that it cannot round the next.
func (c *coordinateMethod) forget() {
	c.screen.primed = false
	c.set.forget()
	c.sweep.face.forget()
	c.sweep.dice.Seed(1, 1)
}

func (c *coordinateMethod) start() float64 {
	floats.Clear(c.u)
	c.support = c.support[:0]
	excludesZero := c.penalty.mayExcludeZero()
	for j, x := range c.x {
		if x == 0 && !excludesZero {
			continue
		}
		lower, upper := c.penalty.bounds(j)
		if c.store(j, min(max(x, lower), upper), c.loss.inward(j)); c.u[j] != 0 {
			c.support = append(c.support, j)
		}
	}
	c.loss.moveTo(c.u, c.support, &c.loss.unlimited)
	return c.objective()
}

// store makes coefficient j the representable number nearest to a feasible x.
func (c *coordinateMethod) store(j int, x, inward float64) {
	c.x[j] = c.rounded(x) + 0 // turns −0 into +0
	c.u[j] = c.x[j] * inward
}

func (c *coordinateMethod) objective() (total float64) {
	for _, j := range c.support {
		total += c.penalty.value(j, c.u[j])
	}
	return total + c.loss.value
}

func (c *coordinateMethod) floor() float64 { return 0 }

func (c *coordinateMethod) certify(wanted float64) (certificate, bool) {
	if !c.screen.correlate(c.workspace, &c.zone) {
		return certificate{}, false
	}
	verdict := c.examine(wanted)
	return verdict, c.budget.err == nil
}

// examine certifies x from its correlations. Each of its loops stops short if the
// budget runs out.
func (c *coordinateMethod) examine(wanted float64) certificate {
	// Most rounds are far from the end, and a few columns are enough to show it.
	c.nominate()
	if longest := c.measureSteps(); longest*longest/2 > wanted { // that one step would gain more
		return certificate{gap: math.Inf(1), violation: c.violation}
	}
	if c.shortlist.overflowed() {
		c.suspectAll()
		c.measureSteps()
	}
	if c.convex == nil {
		return certificate{residual: c.violation, violation: c.violation}
	}
	gap, residual := dualityGap(c.convex, c.workspace, c.suspects)
	return certificate{gap: gap, residual: residual, violation: c.violation}
}

// nominate shortlists the columns that press hardest to join the support, and
// suspects both. Unless the list overflows, every other coefficient is optimal.
func (c *coordinateMethod) nominate() {
	list, zone, correlations := &c.shortlist, &c.zone, c.loss.correlations
	list.open(c.set.room(len(c.support)))
	for j := 0; ; j++ {
		quiet := zone.skipQuiet(correlations, j, max(0, list.bar))
		if j += quiet; !c.budget.spend(min(quiet, pollWork)*gatherWork+termWork) || j == len(correlations) {
			break
		}
		excess := zone.excess(j, correlations[j])
		if excess <= max(list.bar, -nearMiss*zone.widths[j]) || c.u[j] != 0 {
			continue
		}
		if excess <= 0 || zone.exact || c.penalty.minimiser(j, correlations[j]) != 0 {
			list.offer(candidate{j, excess})
		}
	}
	list.trim()
	c.suspects = append(c.suspects[:0], c.support...)
	for _, nominee := range list.best {
		c.suspects = append(c.suspects, nominee.index)
	}
}

func (c *coordinateMethod) suspectAll() {
	c.suspects = c.suspects[:0]
	for j, correlation := range c.loss.correlations {
		if c.u[j] != 0 || !(c.zone.excess(j, correlation) <= 0) {
			c.suspects = append(c.suspects, j)
		}
	}
}

// measureSteps sets the violation from the steps that the suspects would each
// take alone, and returns the longest.
func (c *coordinateMethod) measureSteps() (longest float64) {
	var squares float64
	for _, j := range c.suspects {
		step := math.Abs(c.penalty.minimiser(j, c.u[j]+c.loss.correlations[j]) - c.u[j])
		if squares += step * step; step > longest {
			longest = step
		}
		if !c.budget.spend(termWork) {
			break
		}
	}
	c.violation = math.Sqrt(squares)
	return longest
}

func (c *coordinateMethod) improve(shrink float64) (float64, error) {
	enough := lateShrink
	if c.shortlist.overflowed() {
		enough = earlyShrink
	}
	c.set.update(c.workspace, c.shortlist.best, &c.sweep.face)
	if c.screen.refresh(c.workspace, c.shortlist.best); c.budget.err != nil {
		return c.objective(), nil
	}
	if err := c.solveOnSet(c.violation * max(enough, min(shrink, 1)/4)); err != nil {
		return c.objective(), err
	}
	c.support = c.support[:0]
	for _, j := range c.set.columns {
		if c.u[j] != 0 {
			c.support = append(c.support, j)
		}
	}
	c.updateLoss()
	return c.objective(), nil
}

// updateLoss moves the loss to the end of the round: afresh from the data if there
// is time, and by the sweep's own account if not.
func (c *coordinateMethod) updateLoss() {
	limit := &c.budget
	if !c.set.hasProducts() {
		limit = &c.loss.unlimited // that account needs the residual whole, and a sweep costs more
	}
	if c.budget.err == nil && c.loss.moveTo(c.u, c.support, limit) {
		return
	}
	if point := c.point[:c.sweep.Dim()]; vec.Distance(point, c.sweep.at) > c.sweep.noise {
		c.sweep.moveTo(point)
	}
	c.loss.value = max(0, c.loss.value+c.sweep.lossChange)
}

func (c *coordinateMethod) solveOnSet(goal float64) error {
	c.sweep.load(goal)
	point := c.point[:c.sweep.Dim()]
	floats.Copy(point, c.sweep.at)
	if err := solveInner(c.inner[c.sweep.style], point); err != nil {
		return err
	}
	for i, j := range c.set.columns {
		if point[i] == c.u[j] {
			continue
		}
		// A coefficient on a bound must come out on it, whatever the rounding.
		inward := c.loss.inward(j)
		x := point[i] / inward
		if lower, upper := c.penalty.bounds(j); x < lower || point[i] == lower*inward {
			x = lower
		} else if x > upper || point[i] == upper*inward {
			x = upper
		}
		c.store(j, x, inward)
		point[i] = c.u[j]
	}
	return nil
}
