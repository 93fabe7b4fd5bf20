package regress

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// A style is a way to speed up sweeps, which alone crawl on correlated columns.
type style uint8

const (
	// direct follows a sweep with a linear solve over the support, once that pays.
	// Beside it, mixing costs more than it saves.
	direct style = iota
	// shuffled sweeps in a new order each time. A fixed order can take thousands
	// of sweeps where many columns share one direction.
	shuffled
	// guarded keeps only steps that descend, as a nonconvex penalty needs.
	guarded
)

var schemes = [...]multistep.Scheme{direct: multistep.BDF(1), shuffled: multistep.Momentum(), guarded: multistep.Anderson(5)}

// A sweep is the map that [multistep] iterates on a working set. It minimises
// exactly along each coordinate in turn.
type sweep struct {
	*coordinateMethod
	style   style
	elastic *elastic // the penalty, if it is one
	face    face
	order   []int
	dice    rand.PCG

	// By position in the working set.
	at, widths   []float64 // the coefficients and their dead zones
	correlations []float64 // if the set has its products; if not, the residual follows at
	step, effect []float64

	lossChange float64 // since load
	moveWork   int
	// Lengths of a sweep: the latest, that which ends the round, and that which
	// rounding alone could cause.
	length, goal, noise float64
}

var _ interface {
	multistep.Descender[float64]
	multistep.Judge[float64]
} = (*sweep)(nil)

// maxRound limits the sweeps of a round, as their rounding errors add up until
// the next round starts afresh from the data.
const maxRound = 1000

func (s *sweep) init(c *coordinateMethod) {
	cols, capacity := c.loss.cols, c.set.capacity
	s.coordinateMethod, s.face, s.order = c, newFace(capacity), make([]int, 0, cols)
	s.at, s.widths = make([]float64, cols), make([]float64, cols)
	s.correlations, s.step, s.effect = make([]float64, capacity), make([]float64, capacity), make([]float64, capacity)
}

// load begins a round at u, whose correlations are known.
func (s *sweep) load(goal float64) {
	columns := s.set.columns
	s.at, s.order, s.lossChange = s.at[:len(columns)], s.order[:len(columns)], 0
	for i, j := range columns {
		s.at[i], s.widths[i], s.order[i] = s.u[j], s.zone.widths[j], i
	}
	if s.set.hasProducts() {
		s.correlations, s.moveWork = s.correlations[:len(columns)], len(columns)+callWork
		for i, j := range columns {
			s.correlations[i] = s.loss.correlations[j]
		}
	} else if len(columns) > 0 {
		s.moveWork = 2 * (s.loss.design.columnWork() + callWork)
	}
	s.noise = 2 * epsilon * (s.loss.atZero + vec.Norm1(s.at))
	s.goal = max(goal, s.noise)

	switch s.elastic, _ = s.penalty.(*elastic); {
	case s.elastic != nil && s.set.hasProducts():
		s.style = direct
	case s.convex != nil:
		s.style = shuffled
	default:
		s.style = guarded
	}
}

func (s *sweep) Dim() int { return len(s.at) }

func (s *sweep) Apply(dst, mixed []float64) {
	if !s.budget.iterate() {
		floats.Copy(dst, mixed)
		return
	}
	work := testWork * len(mixed)
	if !slices.Equal(mixed, s.at) {
		s.moveTo(mixed)
		work += len(mixed) * s.moveWork
	}
	if s.style == shuffled {
		s.shuffle()
	}
	work += s.minimiseEach() * s.moveWork
	if s.budget.spend(work) && s.style == direct && s.length > s.noise {
		s.face.consider(s, work)
	}
	floats.Copy(dst, s.at)
}

func (s *sweep) shuffle() {
	for i := range s.order {
		other, _ := bits.Mul64(s.dice.Uint64(), uint64(i+1))
		s.order[i], s.order[other] = s.order[other], s.order[i]
	}
}

// minimiseEach sweeps once, and counts the coordinates that it moved.
func (s *sweep) minimiseEach() (moves int) {
	isLasso := s.elastic != nil && s.elastic.isLasso()
	negligible, squares := s.goal*s.goal/16/float64(len(s.at)), 0.0
	for _, i := range s.order {
		u, correlation := s.at[i], s.correlation(i)
		if u == 0 && s.zone.pressure(correlation) <= s.widths[i] {
			continue
		}
		best := soft(u+correlation, s.widths[i])
		if !isLasso {
			best = s.penalty.minimiser(s.set.columns[i], u+correlation)
		}
		square := (best - u) * (best - u)
		if best == u || square <= negligible && best*u > 0 {
			continue
		}
		s.move(i, best, correlation)
		moves, squares = moves+1, squares+square
	}
	s.length = math.Sqrt(squares)
	return moves
}

func (s *sweep) correlation(i int) float64 {
	if s.set.hasProducts() {
		return s.correlations[i]
	}
	return s.loss.design.dot(s.set.columns[i], &s.loss.residual)
}

// move sets coordinate i, whose correlation is given.
func (s *sweep) move(i int, to, correlation float64) {
	step := to - s.at[i]
	s.at[i] = to
	s.lossChange += step * (step/2 - correlation)
	if p := &s.set.products; s.set.hasProducts() {
		vec.Axpy(s.correlations, -step, p.Data[i*p.Stride:][:len(s.correlations)], s.correlations)
	} else {
		s.loss.design.add(s.set.columns[i], -step, &s.loss.residual)
	}
}

// moveTo sets every coordinate.
func (s *sweep) moveTo(point []float64) {
	if !s.set.hasProducts() {
		for i, to := range point {
			if to != s.at[i] {
				s.move(i, to, s.correlation(i))
			}
		}
		return
	}
	step, effect := s.step[:len(point)], s.effect[:len(point)]
	vec.Axpy(step, -1, s.at, point)
	vec.MatVec(effect, s.set.products, step)
	s.lossChange += vec.Dot(step, effect)/2 - vec.Dot(step, s.correlations)
	vec.Axpy(s.correlations, -1, effect, s.correlations)
	copy(s.at, point)
}

// Objective adds the rounding error of the loss. Otherwise noise could pass for
// descent, and lure the scheme far out along the null space of A.
func (s *sweep) Objective(point []float64) float64 {
	total := s.lossChange + epsilon*vec.Dot(point, point)
	for i, u := range point {
		if u != 0 {
			total += s.penalty.value(s.set.columns[i], u)
		}
	}
	return total
}

func (s *sweep) Judge(_ []float64, p multistep.Progress) (done bool, err error) {
	return s.length <= s.goal || p.Iterations >= maxRound || s.budget.exhausted(), nil
}
