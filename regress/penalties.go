package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// penalties translates an operator into the form that solves it fastest.
type penalties[T vec.Float] struct {
	*engine
	elastic elastic
	huber   huber
	concave concave
	groups  groups
	foreign foreign[T]

	first, second []float64 // room for a parameter of each coefficient
	oneGroup      [1]int
}

func (p *penalties[T]) init(e *engine) {
	cols := e.loss.cols
	p.engine, p.oneGroup = e, [1]int{cols}
	p.first, p.second, p.foreign.buffer = make([]float64, cols), make([]float64, cols), make([]T, cols)
	p.groups = newGroups(cols, p.second, &e.coordinates.shortlist)
	p.concave = concave{loss: &e.loss, shrinkages: make([]vec.Shrinkage[float64], cols), known: make([]bool, cols)}
}

func (p *penalties[T]) release() { p.foreign.operator, p.groups.Sizes = nil, nil }

// method returns the method for a multiple of a valid penalty, ready to start.
func (p *penalties[T]) method(penalty ops.Operator[T], multiple float64) (method, error) {
	times := func(parameter T) float64 { return multiple * float64(parameter) }
	inf := math.Inf(1)
	switch op := penalty.(type) {
	case nil:
		p.useElastic(0, 0)
	case *ops.L1[T]:
		p.useElastic(times(op.Lambda), 0)
	case *ops.ElasticNet[T]:
		p.useElastic(times(op.L1), times(op.L2))
	case *ops.SquaredL2[T]:
		p.useElastic(0, times(op.Lambda))
	case *ops.WeightedL1[T]:
		p.useElastic(times(op.Lambda), 0)
		convert(p.first, op.Weights)
		vec.Mul(p.elastic.l1, p.elastic.l1, p.first)
	case *ops.NonNegativeL1[T]:
		p.useBox(times(op.Lambda), 0, inf)
	case *ops.NonNegative[T]:
		p.useBox(0, 0, inf)
	case *ops.Box[T]:
		p.useBox(0, float64(op.Lower), float64(op.Upper))
	case *ops.BoxEach[T]:
		p.useBox(0, -inf, inf)
		convert(p.first, op.Lower)
		convert(p.second, op.Upper)
		p.elastic.lowerEach, p.elastic.upperEach = p.first, p.second
	case *ops.Huber[T]:
		p.useHuber(times(op.Lambda), float64(op.Delta))
	case *ops.LogSum[T]:
		p.useConcave(logSumKind, multiple, op.Lambda, op.Theta)
	case *ops.MCP[T]:
		p.useConcave(mcpKind, multiple, op.Lambda, op.Gamma)
	case *ops.SCAD[T]:
		p.useConcave(scadKind, multiple, op.Lambda, op.Gamma)
	case *ops.L0[T]:
		p.useConcave(l0Kind, multiple, op.Lambda, 0)
	case *ops.L2[T]:
		return p.useGroups(0, times(op.Lambda), p.oneGroup[:], nil), nil
	case *ops.GroupL2[T]:
		return p.useGroups(0, times(op.Lambda), op.Sizes, op.Weights), nil
	case *ops.SparseGroup[T]:
		return p.useGroups(times(op.L1), times(op.Group), op.Sizes, op.Weights), nil
	case *ops.Scaled[T]:
		return p.method(op.Op, times(op.Factor))
	default:
		return p.useForeign(penalty, multiple)
	}
	return &p.coordinates, nil
}

func (p *penalties[T]) useElastic(l1, l2 float64) {
	c := &p.coordinates
	if l2 != p.elastic.l2 {
		c.sweep.face.forget() // its factor holds the old curvature
	}
	vec.Scale(c.zone.widths, l1/p.loss.size, p.loss.ratios)
	p.elastic = elastic{loss: &p.loss, l1: c.zone.widths, l2: l2, lower: math.Inf(-1), upper: math.Inf(1)}
	c.penalty, c.convex, c.zone.exact, c.zone.oneSided = &p.elastic, &p.elastic, true, false
}

func (p *penalties[T]) useBox(l1, lower, upper float64) {
	p.useElastic(l1, 0)
	p.elastic.boxed, p.elastic.lower, p.elastic.upper = true, lower, upper
	p.coordinates.zone.exact, p.coordinates.zone.oneSided = false, lower == 0
}

func (p *penalties[T]) useHuber(lambda, delta float64) {
	if p.useElastic(0, 0); lambda > 0 {
		p.huber = huber{loss: &p.loss, lambda: lambda, delta: delta}
		p.coordinates.penalty, p.coordinates.convex = &p.huber, &p.huber
	}
}

func (p *penalties[T]) useConcave(kind concaveKind, multiple float64, lambda, shape T) {
	if p.useElastic(0, 0); multiple > 0 && lambda > 0 {
		c := &p.concave
		c.kind, c.multiple, c.lambda, c.shape = kind, multiple, float64(lambda), float64(shape)
		clear(c.known)
		c.fillZone(p.coordinates.zone.widths)
		p.coordinates.penalty, p.coordinates.convex, p.coordinates.zone.exact = c, nil, false
	}
}

func (p *penalties[T]) useGroups(l1, group float64, sizes []int, weights []T) method {
	if group == 0 {
		p.useElastic(l1, 0)
		return &p.coordinates
	}
	converted := p.first[:len(sizes)]
	if weights == nil {
		floats.Clear(converted)
		vec.Shift(converted, converted, 1)
	} else {
		convert(converted, weights)
	}
	p.groups.SparseGroup = ops.SparseGroup[float64]{L1: l1, Group: group, Sizes: sizes, Weights: converted}
	return p.useProximal(&p.groups, p.loss.standardize)
}

func (p *penalties[T]) useForeign(op ops.Operator[T], multiple float64) (m method, err error) {
	p.foreign.operator, p.foreign.multiple = op, multiple
	var scaled bool
	if p.loss.standardize {
		if scaled, err = p.foreign.isPenalty(p.loss.problem); err != nil {
			return nil, err
		}
	}
	m = p.useProximal(&p.foreign, scaled)
	return m, p.foreign.checkStep(p.proximal.step, p.loss.problem)
}

func (p *penalties[T]) useProximal(op operator, scaled bool) method {
	p.coordinates.forget() // the correlations that it screens by are about to change
	p.proximal.use(op, scaled)
	return &p.proximal
}
