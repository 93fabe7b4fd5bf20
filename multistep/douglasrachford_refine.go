package multistep

import (
	"math"

	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/newton"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// A splitObjective is g + h.
type splitObjective[T vec.Float] struct {
	g, h    ops.Operator[T]
	step    T
	domains *feasibility[T]
	scratch []T
}

// projectionSteps is how many steps it may take to move a point into both domains.
const projectionSteps = 256

// valueNear takes each value at a point of that function's own domain. The two differ
// by no more than the tolerance.
func (s *splitObjective[T]) valueNear(x []T, l *limits) float64 {
	if s.domains.project(x, l, projectionSteps) != nil {
		return math.NaN()
	}
	s.g.Prox(s.scratch, x, 0)
	return float64(s.g.Value(s.scratch)) + float64(s.h.Value(x))
}

func (s *splitObjective[T]) beginSteps(x []T, _ *limits) (value, length float64) {
	if isFactored(s.g) || isFactored(s.h) {
		return 0, 0
	}
	s.h.Prox(s.scratch, x, 0)
	return float64(s.g.Value(x)) + float64(s.h.Value(s.scratch)), float64(s.step)
}

func (s *splitObjective[T]) longStep(dst, x []T, length T) {
	s.g.Prox(dst, x, length)
	s.h.Prox(dst, dst, length)
}

// A splitRefiner is the refiner of a [DouglasRachford] of which one term is a loss.
type splitRefiner[T vec.Float] struct {
	*newtonRefiner[T]
	m    *DouglasRachford[T]
	step float64 // z is x plus this multiple of the gradient of the loss
}

// newRefiner returns nil unless g or h is an [ops.Factored], and the slowness of the map.
func (m *DouglasRachford[T]) newRefiner() (refiner[T], float64) {
	loss, isLoss := m.g.(*ops.Factored[T])
	other, step := m.h, float64(m.step)
	if !isLoss {
		if loss, isLoss = m.h.(*ops.Factored[T]); !isLoss {
			return nil, 1
		}
		other, step = m.g, -step
	}
	data := curvature.Of[T](loss)
	return &splitRefiner[T]{newNewtonRefiner(data, nil, other, misleads(data.Columns(), m.step)), m, step}, slowness(data.Columns(), m.step)
}

func (r *splitRefiner[T]) refine(x []T, budget newton.Budget) (outcome newton.Outcome, final bool) {
	outcome, final = r.newtonRefiner.refine(x, budget)
	if !final {
		return newton.Unable, false // a stationary point need not be a fixed point of the map
	}
	floats.Copy(r.m.answer, x)
	r.m.known = outcome == newton.Solved
	return outcome, true
}

// lift turns the x that refine left into the z that stands for it.
func (r *splitRefiner[T]) lift(x []T) (z []T) {
	for j, slope := range r.solver.Gradient() {
		x[j] += T(r.step * slope)
	}
	return x
}
