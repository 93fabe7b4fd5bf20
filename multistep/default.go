package multistep

import (
	"github.com/proxstep/proxstep/internal/curvature"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

const defaultAndersonDepth = 8

// defaultScheme returns what the zero Scheme means for m. Momentum is almost free,
// and provably suits proximal gradient with a short step. Nothing can be
// assumed of other maps, so they get Anderson mixing and its safeguards.
func defaultScheme[T vec.Float](m Map[T]) Scheme {
	if p, ok := m.(*ProxGradient[T]); ok && p.shortStep() {
		return Momentum()
	}
	if p, ok := m.(*PrimalDual[T]); ok && p.denoisesAtLength() {
		return BDF(2)
	}
	return Anderson(defaultAndersonDepth)
}

// adapt gives a solver with the zero Scheme what its map's data allow: a step for each
// column, a refiner, and the evidence that the stopping rule is to ask for. Like all
// that follows it goes by concrete type, as a map that embeds another may have its own
// Apply.
func (s *Solver[T]) adapt(iterateDim int) {
	thorough := true
	switch m := s.m.(type) {
	case *ProxGradient[T]:
		thorough = !s.adaptToLoss(dataOf(m.f), m.f, m.h, m.step, m)
		s.adaptToOpaqueLoss(m.f, m.h, m.latestStep)
	case *InexactProximalPoint[T]:
		s.adaptToLoss(dataOf(m.f), m.f, m.h, m.options.GradientStep, nil)
		s.adaptToOpaqueLoss(m.f, m.h, m.latestStep)
	case *ProximalPoint[T]:
		if f, ok := m.function.(*ops.Factored[T]); ok {
			s.adaptToLoss(curvature.Of[T](f), nil, nil, m.step, nil)
		}
	case *Factorization[T]:
		if s.rule.strict {
			s.refinement.refiner = m
		}
		return
	case *DouglasRachford[T]:
		if s.rule.strict {
			s.refinement.refiner, s.refinement.slowness = m.newRefiner()
		}
	case *PrimalDual[T]:
		thorough = false // its units are scaled, and y need not be unique
		if m.given.f != nil && dataOf(m.given.f) == nil {
			s.adaptToOpaqueLoss(m.scaled.f, m.given.g, func() float64 { return float64(m.curvature.longestStep()) })
		}
	case Judge[T]:
		return // it has the last word
	}
	if s.rule.strict {
		s.rule.confirm = newConfirmation[T](iterateDim, thorough)
	}
}

// adaptToLoss is adapt for a map that minimises f + h, where f has the given data or
// none. p is the map, if it is a ProxGradient. It reports whether f is standardised.
func (s *Solver[T]) adaptToLoss(data *curvature.Loss[T], f ops.Smooth[T], h ops.Operator[T], step T, p *ProxGradient[T]) (standardised bool) {
	ownStep := p != nil && p.given == 0
	if data == nil || !ownStep && !s.rule.strict {
		return false
	}
	columns := data.Columns()
	if ownStep && columns.Steps != nil {
		prox := diagonalProx[T]{split: data.Split, terms: make([]curvature.Term, data.Cols)}
		if scaled := newScaledGradient(p, prox, columns); scaled.fits() {
			s.scaled, s.m, s.starter, s.lifter = scaled, scaled, scaled, scaled
			s.gradient, s.form = nil, closedForm[T]{}
		}
	}
	var delta *T
	if huber, ok := f.(*ops.HuberRegression[T]); ok {
		delta = &huber.Delta
	}
	distrust := s.scaled != nil || misleads(columns, step)
	s.refinement.refiner = newNewtonRefiner(data, delta, h, distrust)
	s.refinement.slowness = slowness(columns, step)
	return !distrust && columns.Steps == nil
}

func (s *Solver[T]) adaptToOpaqueLoss(f ops.Smooth[T], h ops.Operator[T], step func() float64) {
	if dataOf(f) == nil && s.rule.strict {
		s.opaque = newOpaqueLoss(f, h, step)
	}
}

// misleads reports whether a step of the given length can be small while x is far from
// the answer.
func misleads[T vec.Float](columns curvature.Columns[T], step T) bool {
	const spread, shortStep = 32, 1e-5 // a thousandfold in curvature, and a step that barely moves any entry
	return columns.Inflation > 1 || columns.Largest > spread*columns.Least ||
		columns.Largest > 0 && float64(step)*columns.Largest*columns.Largest < shortStep
}

// slowness estimates how many times a step of the given length understates the error, on
// the least of the columns.
func slowness[T vec.Float](columns curvature.Columns[T], step T) float64 {
	if !misleads(columns, step) || columns.Largest == 0 {
		return 1
	}
	return columns.Inflation / min(1, float64(step)*columns.Least*columns.Least)
}

// diagnose gives a solver of any scheme the means to prove that there is no answer.
func (s *Solver[T]) diagnose() (err error) {
	var (
		f      objective[T]
		sets   *feasibility[T]
		blocks *AlternatingMinimization[T]
	)
	switch m := s.m.(type) {
	case *ProxGradient[T]:
		f, s.boundedBelow = newComposite(m.f, m.h, m.latestStep), isBoundedBelow(m.f)
	case *InexactProximalPoint[T]:
		f, s.boundedBelow = newComposite(m.f, m.h, m.latestStep), isBoundedBelow(m.f)
	case *ProximalPoint[T]:
		f = m
	case *DouglasRachford[T]:
		if isNonconvexSet(m.g) || isNonconvexSet(m.h) {
			return nil
		}
		sets, err = newFeasibility[T](m.Dim(), domain[T]{m.g}, domain[T]{m.h})
		f = &splitObjective[T]{g: m.g, h: m.h, step: m.step, domains: sets, scratch: make([]T, m.Dim())}
	case *PrimalDual[T]:
		if f, sets, err = m.diagnosis(&s.limits); f == nil && sets == nil {
			s.boundedBelow = true
			return err
		}
	case *AlternatingMinimization[T]:
		blocks = m
	case *Dykstra[T]:
		sets, err = newFeasibility(m.Dim(), m.cycle.sets...)
	default:
		return nil
	}
	s.diagnosis = newDiagnosis(s.dimCap, sets, f, blocks)
	return err
}

// isBoundedBelow reports whether f is known not to fall without bound.
func isBoundedBelow[T vec.Float](f ops.Smooth[T]) bool {
	data := dataOf(f)
	return data != nil && data.Kind != curvature.Quadratic
}
