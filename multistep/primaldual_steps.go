package multistep

import (
	"math"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linear"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A stepBalance chooses the τ of a [PrimalDual], and with it σ. The iteration is quickest
// when x and p = τ‖L‖y have equally far to go. How far each went in the last period of the
// run stands in for that, as in Applegate and others' PDLP.
type stepBalance[T vec.Float] struct {
	anchor           []T // x and p at the start of the period
	steps, periodEnd int
	travel           float64 // of x in the last period, as a share of its norm

	wanted T    // the τ to change to, or the present one
	keepsP bool // p is only rounding, and is not to grow with τ
}

const (
	// A period is at least this many steps, and this fraction of the run, so that changes die out.
	shortestPeriod, periodDivisor = 4, 4
	// A change below the first factor is not worth the scheme's memory. One above the second
	// comes from a part that has yet to move, and says only which way to go.
	leastChange, greatestChange = 1.3, 16
)

func (b *stepBalance[T]) restart(x []T, step T) {
	floats.Copy(b.anchor[:len(x)], x)
	floats.Clear(b.anchor[len(x):])
	b.steps, b.periodEnd, b.wanted, b.keepsP = 0, shortestPeriod, step, false
}

// firstStep returns a τ for a problem with no curvature to go by: one that takes x about as
// far as the terms ask. A far shorter one could be lost in the rounding of their own data.
func (m *PrimalDual[T]) firstStep() T {
	t, norm, scratch := m.scaled, float64(m.norm), m.balance.anchor
	t.l.Apply(m.image, m.x)
	distance, slope := reach(t.h, m.image, scratch[m.cols:])
	distance, slope = max(distance/norm, float64(vec.Norm2(m.x))), slope*norm
	if t.f != nil {
		t.f.Gradient(m.leader, m.x)
		slope = max(slope, float64(vec.Norm2(m.leader)))
	}
	if t.g != nil {
		ownDistance, ownSlope := reach(t.g, m.x, m.leader)
		distance, slope = max(distance, ownDistance), max(slope, ownSlope)
	}
	if step := T(distance / slope); step > 0 && floats.Finite(step) {
		return step
	}
	return 1 / m.norm
}

// reach returns how far z is from a minimiser of op, and about the slope of op on the way.
// It spoils z and scratch.
func reach[T vec.Float](op ops.Operator[T], z, scratch []T) (distance, slope float64) {
	const longest, shortening = 0x1p120, 0x1p-12
	if isFactored(op) {
		return 0, 0 // each new step is dear
	}
	op.Prox(scratch, z, 0)
	distance = float64(vec.Distance(scratch, z))
	floats.Copy(z, scratch)
	furthest, moves := 0.0, 0
	for step := T(longest); step > 1/longest; step *= shortening {
		op.Prox(scratch, z, step)
		move := float64(vec.Distance(scratch, z))
		if !floats.Finite(move) {
			continue
		}
		if furthest, moves = max(furthest, move), moves+1; move > furthest/2 {
			continue
		}
		if moves > 2 { // or else the longest step was still on its way, with no minimiser in sight
			distance += furthest
		}
		return distance, move / float64(step)
	}
	return distance + furthest, 0
}

// weigh follows each step that did not end the solve, and may ask for another τ.
func (m *PrimalDual[T]) weigh(iterate []T) {
	b, factor := &m.balance, 1.0
	if b.steps++; b.steps >= b.periodEnd {
		p := iterate[m.cols:]
		primal, dual := float64(vec.Distance(m.x, b.anchor[:m.cols])), float64(vec.Distance(p, b.anchor[m.cols:]))
		if !withinRounding[T](measurement{residual: max(primal, dual), norm: float64(vec.Norm2(iterate))}) {
			factor = max(1.0/greatestChange, min(math.Sqrt(primal/dual), greatestChange))
		}
		b.travel = primal / float64(vec.Norm2(m.x))
		floats.Copy(b.anchor[:m.cols], m.x)
		floats.Copy(b.anchor[m.cols:], p)
		b.periodEnd = b.steps + max(shortestPeriod, b.steps/periodDivisor)
	}
	if b.wanted == m.step && m.request(factor) {
		m.residuals.forgetSearches(factor)
	}
}

// request asks for τ to be multiplied by factor, as far as f and the range of T allow. It
// reports whether that changes τ.
func (m *PrimalDual[T]) request(factor float64) bool {
	wanted := min(max(float64(m.step)*factor, 1/farthest[T]()), float64(m.curvature.longestStep()))
	if change := wanted / float64(m.step); max(change, 1/change) < leastChange {
		return false
	}
	m.balance.wanted = T(wanted)
	return true
}

// changeStep sets dst to the iterate that stands for the same x and y under the τ wanted.
func (m *PrimalDual[T]) changeStep(dst, iterate []T) {
	b := &m.balance
	ratio := b.wanted / m.step
	if b.keepsP {
		ratio = 1
	}
	w := dst[:m.cols]
	vec.Axpy(w, -1, m.x, iterate[:m.cols])
	vec.Axpy(w, ratio, w, m.x)
	vec.Scale(dst[m.cols:], ratio, iterate[m.cols:])
	vec.Scale(b.anchor[m.cols:], ratio, b.anchor[m.cols:])
	m.step, b.keepsP, m.residuals.retryAt = b.wanted, false, 0
}

// rebalance lets a [PrimalDual] change its steps. That makes it another map, of which the
// scheme and the stopping rule know nothing yet.
func (s *Solver[T]) rebalance() {
	s.primalDual.changeStep(s.run.scratch, s.run.history.At(0))
	s.restartFrom(s.run.scratch)
	s.rule.forgetResiduals(len(s.run.scratch))
}

// denoisesAtLength reports whether f is ½‖x − b‖², L is cheap and the iterate is long. Balanced
// steps then leave Anderson mixing little to gain, and it would cost several times the map.
func (m *PrimalDual[T]) denoisesAtLength() bool {
	const long = 1 << 13 // Anderson's vectors leave the second-level cache at about this length
	f, squares := m.given.f.(*ops.LeastSquares[T])
	_, cheap := m.scaled.l.(linear.IsUniform)
	return squares && curvature.OfIdentity[T](f) && cheap && m.IterateDim() > long
}

// A curvatureBound is the Lipschitz constant of a gradient. If the loss reports none, it
// is the most that the run has met so far.
type curvatureBound[T vec.Float] struct {
	f     ops.Smooth[T] // may be nil
	bound float64

	x, gradient []T // the last pair; nil unless the bound is to be found
}

func newCurvatureBound[T vec.Float](f ops.Smooth[T]) curvatureBound[T] {
	c := curvatureBound[T]{f: f}
	if f != nil && f.Lipschitz() == 0 {
		c.x, c.gradient = make([]T, f.Dim()), make([]T, f.Dim())
	}
	return c
}

// restart makes a first estimate near x, within the domain of g. It spoils scratch.
func (c *curvatureBound[T]) restart(x, scratch []T, g ops.Operator[T]) {
	if c.bound = 0; c.f != nil {
		c.bound = float64(c.f.Lipschitz())
	}
	if c.x == nil {
		return
	}
	distance := probeShare * max(vec.NormInf(x), 1)
	for j, v := range x {
		c.x[j] = v + T(scatter(j+1))*distance
	}
	if g != nil {
		g.Prox(x, x, 0)
		g.Prox(c.x, c.x, 0)
	}
	c.f.Gradient(c.gradient, c.x)
	c.f.Gradient(scratch, x)
	c.observe(x, scratch)
}

func (c *curvatureBound[T]) observe(x, gradient []T) {
	if c.x == nil {
		return
	}
	// The rounding of either difference could make their ratio anything.
	move := measurement{residual: float64(vec.Distance(x, c.x)), norm: float64(vec.Norm2(x))}
	change := measurement{residual: float64(vec.Distance(gradient, c.gradient)), norm: float64(vec.Norm2(gradient))}
	if ratio := change.residual / move.residual; floats.Finite(ratio) && !withinRounding[T](move) && !withinRounding[T](change) {
		c.bound = max(c.bound, ratio)
	}
	floats.Copy(c.x, x)
	floats.Copy(c.gradient, gradient)
}

// longestStep is half of what is stable, which leaves room for a scheme and for an estimate.
func (c *curvatureBound[T]) longestStep() T { return T(min(1/c.bound, farthest[T]())) }
