package regress

import (
	"context"
	"errors"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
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
	suspects  []int       // columns in the support or outside their dead zone
	violators []candidate // those of them that are at 0 and would move
	violation float64

	set   workingSet
	sweep sweep
	inner *multistep.Solver[float64]
	point []float64
}

var tuneDepth = 5
var tuneRho = 0.1
var tuneRho2 = 0.01

func (c *coordinateMethod) init(w *workspace) (err error) {
	cols := w.loss.cols
	c.workspace = w
	c.zone.widths = make([]float64, cols)
	c.suspects, c.violators, c.point = make([]int, 0, cols), make([]candidate, 0, cols), make([]float64, cols)
	c.screen = newScreen(w.loss.problem)
	c.set = newWorkingSet(w.loss.problem)
	c.sweep.init(c)
	scheme := multistep.BDF(1)
	if tuneDepth > 0 {
		scheme = multistep.Anderson(tuneDepth)
	}
	c.inner, err = multistep.New(&c.sweep, innerOptions(scheme))
	return err
}

// forget drops what one call has learnt, so that it cannot round the next.
func (c *coordinateMethod) forget() {
	c.screen.primed = false
	c.set.forget()
	c.sweep.face.forget()
}

func (c *coordinateMethod) start() float64 {
	floats.Clear(c.u)
	var penalty float64
	bounded := c.penalty.bounded()
	for j, x := range c.x {
		if x != 0 || bounded {
			penalty += c.store(j, x)
		}
	}
	c.loss.moveTo(c.u)
	return c.loss.value + penalty
}

// store makes coefficient j the feasible, representable number nearest to x, and
// returns its penalty.
func (c *coordinateMethod) store(j int, x float64) float64 {
	lower, upper := c.penalty.bounds(j)
	c.x[j] = c.rounded(min(max(x, lower), upper)) + 0 // turns −0 into +0
	if c.x[j] == 0 {
		c.u[j] = 0
		return 0
	}
	c.u[j] = c.x[j] * c.loss.inward(j)
	return c.penalty.value(j, c.u[j])
}

func (c *coordinateMethod) certify(wanted float64) (certificate, bool) {
	if !c.screen.correlate(c.workspace, &c.zone) {
		return certificate{}, false
	}
	c.suspects, c.violators = c.suspects[:0], c.violators[:0]
	var squares, worst float64
	for j, correlation := range c.loss.correlations {
		u := c.u[j]
		if u == 0 && c.zone.excess(j, correlation) <= 0 {
			continue
		}
		c.suspects = append(c.suspects, j)
		step := math.Abs(c.penalty.minimiser(j, u+correlation) - u)
		if u == 0 && step > 0 {
			c.violators = append(c.violators, candidate{j, step})
		}
		if step > worst {
			worst = step
		}
		squares += step * step
	}
	c.violation = math.Sqrt(squares)

	switch {
	case c.convex == nil:
		return certificate{residual: c.violation, violation: c.violation}, true
	case worst*worst/2 > wanted: // that one step would gain more
		return certificate{gap: math.Inf(1), violation: c.violation}, true
	}
	gap, residual := dualityGap(c.convex, &c.loss, c.u, c.suspects)
	return certificate{gap: gap, residual: residual, violation: c.violation}, true
}

func (c *coordinateMethod) improve(shrink float64) (objective float64, err error) {
	// There is no use in solving closely on a set that is still changing.
	enough := tuneRho2
	if c.set.update(c.workspace, c.violators, &c.sweep.face) {
		enough = tuneRho
	}
	if c.budget.err == nil {
		err = c.solveOnSet(c.violation * max(enough, min(shrink, 1)/4))
	}
	for _, j := range c.set.columns {
		if c.u[j] != 0 {
			objective += c.penalty.value(j, c.u[j])
		}
	}
	c.loss.moveTo(c.u)
	return objective + c.loss.value, err
}

func (c *coordinateMethod) solveOnSet(goal float64) error {
	c.sweep.load(goal)
	point := c.point[:c.sweep.Dim()]
	floats.Copy(point, c.sweep.at)
	if err := solveInner(c.inner, point); err != nil {
		return err
	}
	for i, j := range c.set.columns {
		if point[i] == c.u[j] {
			continue
		}
		// A coefficient on a bound must come out on it, whatever the rounding.
		inward := c.loss.inward(j)
		x := point[i] / inward
		if lower, upper := c.penalty.bounds(j); point[i] == lower*inward {
			x = lower
		} else if point[i] == upper*inward {
			x = upper
		}
		c.store(j, x)
	}
	return nil
}

// solveInner runs one round's iteration. Its map watches the deadline, and only
// the whole problem can show a stall.
func solveInner(inner *multistep.Solver[float64], point []float64) error {
	_, err := inner.Solve(context.Background(), point)
	if err == nil || errors.Is(err, multistep.ErrStalled) {
		return nil
	}
	return multistep.ErrDiverged
}
