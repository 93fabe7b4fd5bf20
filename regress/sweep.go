package regress

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// A sweep is the map that [multistep] iterates on a working set. It minimises
// exactly along each coordinate in turn, and then, once that pays, over all the
// coordinates of the support at once.
type sweep struct {
	*coordinateMethod
	face face

	at           []float64 // the coefficients of the working set
	correlations []float64 // at that point, if there is a Gram matrix; else the residual follows it
	lossChange   float64   // since load
	moveWork     int
	widths       []float64 // of the dead zones of the working set
	elastic      *elastic  // the penalty, if it is one
	direct       bool      // the face may be used

	// Lengths of a sweep: the latest, that which ends the round, and that which
	// rounding alone could cause.
	length, goal, noise float64
}

// maxRound limits the sweeps of a round, as their rounding errors add up until
// the next round starts afresh from the data.
const maxRound = 1000

var _ interface {
	multistep.Descender[float64]
	multistep.Judge[float64]
} = (*sweep)(nil)

func (s *sweep) init(c *coordinateMethod) {
	s.coordinateMethod, s.face = c, newFace(c.set.capacity)
	s.at, s.widths, s.correlations = make([]float64, c.loss.cols), make([]float64, c.loss.cols), make([]float64, c.set.capacity)
}

// load begins a round at u, whose correlations are known.
func (s *sweep) load(goal float64) {
	columns := s.set.columns
	s.at, s.lossChange = s.at[:len(columns)], 0
	for i, j := range columns {
		s.at[i], s.widths[i] = s.u[j], s.zone.widths[j]
	}
	if s.set.whole {
		s.barOutsiders()
	}
	s.noise = 2 * epsilon * (s.loss.atZero + vec.Norm1(s.at))
	s.goal = max(goal, s.noise)
	s.elastic, _ = s.penalty.(*elastic)
	s.direct = s.elastic != nil && s.set.hasGram()
	if !s.set.hasGram() {
		s.moveWork = 2 * (s.loss.design.columnWork() + callWork)
	} else {
		s.correlations, s.moveWork = s.correlations[:len(columns)], len(columns)+callWork
		for i, j := range columns {
			s.correlations[i] = s.loss.correlations[j]
		}
	}
}

// barOutsiders holds all but the support and the shortlist at 0, in a set of every
// column. Letting them all in at once would crowd the face with passers-by.
func (s *sweep) barOutsiders() {
	for j, u := range s.at {
		if u == 0 {
			s.widths[j] = math.Inf(1)
		}
	}
	for _, c := range s.shortlist.best {
		s.widths[c.column] = s.zone.widths[c.column]
	}
}

func (s *sweep) Dim() int { return len(s.at) }

func (s *sweep) Apply(dst, mixed []float64) {
	// A step that the scheme dropped is not judged, so the limit may have passed.
	if s.budget.exhausted() {
		floats.Copy(dst, mixed)
		return
	}
	s.budget.iterations++
	moves := s.moveTo(mixed)
	var crossings int
	var squares float64
	negligible := s.goal * s.goal / 16 / float64(len(s.at))
	isLasso := s.elastic != nil && s.elastic.isLasso()
	for i, u := range s.at {
		correlation := s.correlation(i)
		if u == 0 && s.zone.pressure(correlation) <= s.widths[i] {
			continue
		}
		best := soft(u+correlation, s.widths[i])
		if !isLasso {
			best = s.penalty.minimiser(s.set.columns[i], u+correlation)
		}
		square := (best - u) * (best - u)
		if crosses := best*u <= 0 && best != u; crosses {
			crossings++
		} else if square <= negligible {
			continue
		}
		s.move(i, best, correlation)
		moves, squares = moves+1, squares+square
	}
	s.length = math.Sqrt(squares)
	work := moves*s.moveWork + 16*len(s.at)
	if s.budget.spend(work) && s.direct && s.length > s.noise {
		s.face.consider(s, work, crossings)
	}
	floats.Copy(dst, s.at)
}

func (s *sweep) correlation(i int) float64 {
	if s.set.hasGram() {
		return s.correlations[i]
	}
	return s.loss.design.dot(s.set.columns[i], &s.loss.residual)
}

// move sets coordinate i, whose correlation is given.
func (s *sweep) move(i int, to, correlation float64) {
	step := to - s.at[i]
	s.at[i] = to
	s.lossChange += step * (step/2 - correlation)
	if gram := &s.set.gram; gram.Rows > 0 {
		vec.Axpy(s.correlations, -step, gram.Data[i*gram.Stride:][:len(s.correlations)], s.correlations)
	} else {
		s.loss.design.add(s.set.columns[i], -step, &s.loss.residual)
	}
}

// moveTo sets every coordinate, and returns how many changed.
func (s *sweep) moveTo(point []float64) (moves int) {
	for i, to := range point {
		if to != s.at[i] {
			s.move(i, to, s.correlation(i))
			moves++
		}
	}
	return moves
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
