package descent

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/regress/internal/penalty"
	"github.com/proxstep/proxstep/vec"
)

// A style is a way to speed up sweeps, which alone crawl on correlated columns.
// In each, a sweep on the Gram matrix is followed by a direct solve once that pays.
type style uint8

const (
	// plain relies on the direct solves. Beside them, mixing costs more than it saves.
	plain style = iota
	// momentum suits a convex penalty that has no direct solve. Without blocks the
	// sweeps take a new order each time, as a fixed one can need thousands where many
	// columns share one direction.
	momentum
	// guarded keeps only steps that descend, as a nonconvex penalty needs.
	guarded
)

var schemes = [...]multistep.Scheme{plain: multistep.BDF(1), momentum: multistep.Momentum(), guarded: multistep.Anderson(5)}

// A sweep is the map that [multistep] iterates on a working set. It minimises
// along each coordinate or block in turn.
type sweep struct {
	*quadratic
	face   *face
	style  style
	order  []int // of the positions; by ascending column if there are blocks
	runs   []run
	random rand.PCG

	zones        []zone    // by position
	start, force []float64 // of a block, before its step

	// The norm of the gradient that the latest sweep found unbalanced, that which ends
	// the round, and that which rounding alone could cause.
	imbalance, goal, noise float64
	count, limit           int // of the sweeps in this round
	nextSolve int // the least count for a direct solve
	paused bool // one is due
}

// A run is a stretch of the order that lies in one block, or in none.
type run struct {
	block *penalty.Block
	end   int
}

// A zone holds the correlations that leave a coefficient at 0.
type zone struct{ least, most float64 }

var _ interface {
	multistep.Descender[float64]
	multistep.Judge[float64]
} = (*sweep)(nil)

// singularSweeps may follow a direct solve that found the face singular.
const singularSweeps = 8

func newSweep(q *quadratic, f *face) sweep {
	cols := q.view.Cols
	return sweep{
		quadratic: q, face: f, order: make([]int, cols), runs: make([]run, 0, cols),
		zones: make([]zone, cols), start: make([]float64, cols), force: make([]float64, cols),
	}
}

// begin plans a round of at most limit sweeps.
func (s *sweep) begin(goal, noise float64, limit int) {
	s.goal, s.noise, s.count, s.limit, s.nextSolve = max(goal, noise), noise, 0, limit, 0
	s.order, s.runs = s.order[:len(s.columns)], s.runs[:0]
	for i, j := range s.columns {
		s.order[i] = i
		s.zones[i].least, s.zones[i].most = s.penalty.Zone(j)
	}
	switch {
	case s.byProducts:
		s.style = plain
	case s.penalty.Convex || s.penalty.HasForeign:
		s.style = momentum
	default:
		s.style = guarded
	}
	if !s.penalty.HasBlocks {
		s.runs = append(s.runs, run{end: len(s.order)})
		return
	}
	slices.SortFunc(s.order, func(a, b int) int { return s.columns[a] - s.columns[b] })
	for k, i := range s.order {
		b := s.penalty.BlockAt(s.columns[i])
		if k == 0 || b != s.runs[len(s.runs)-1].block {
			s.runs = append(s.runs, run{block: b})
			s.suitStyleTo(b)
		}
		s.runs[len(s.runs)-1].end = k + 1
	}
}

func (s *sweep) suitStyleTo(b *penalty.Block) {
	switch {
	case b == nil:
	case !b.HasPieces && b.End-b.First > 1:
		s.style = momentum
	case b.Joining != penalty.Singly && s.style == plain:
		s.style = guarded
	}
}

func (s *sweep) Dim() int { return len(s.at) }

// Apply must ask the budget, since a step that its scheme dropped is not judged.
// The next is then a plain one, which is safe to skip.
func (s *sweep) Apply(dst, mixed []float64) {
	if s.paused = false; !s.budget.Iterate() {
		floats.Copy(dst, mixed)
		return
	}
	s.count++
	work := testWork * len(mixed)
	if !slices.Equal(mixed, s.at) {
		s.moveTo(mixed, s.style == guarded)
		work += len(mixed) * s.moveWork
	}
	if s.style == momentum && !s.penalty.HasBlocks {
		s.shuffle()
	}
	first, squares, moves := 0, 0.0, 0
	for _, r := range s.runs {
		var runSquares float64
		var runMoves int
		if r.block == nil {
			runSquares, runMoves = s.minimiseEach(s.order[first:r.end])
		} else {
			runSquares, runMoves = s.minimiseBlock(r.block, s.order[first:r.end])
			work += deadline.TermWork * (r.end - first)
		}
		first, squares, moves = r.end, squares+runSquares, moves+runMoves
	}
	s.imbalance, work = math.Sqrt(squares), work+moves*s.moveWork
	if s.penalty.HasForeign {
		s.budget.Poll() // the cost of an operator is unknown
	}
	// A jump would mislead a scheme that mixes, so that has to stop for a direct solve.
	s.paused = s.budget.Spend(work) && s.byProducts && s.imbalance > s.noise && s.face.isDue(work) && s.count >= s.nextSolve
	if s.paused && s.style == plain {
		s.solveDirectly()
	}
	floats.Copy(dst, s.at)
}

func (s *sweep) solveDirectly() {
	if s.face.solve(); s.face.singular { // the sweeps may still have work to do off the face
		s.limit = min(s.limit, s.count+singularSweeps)
	}
	if s.paused = false; s.style == momentum { // which takes ever longer to regain
		s.nextSolve = 2 * s.count
	}
}

func (s *sweep) shuffle() {
	for i := range s.order {
		other, _ := bits.Mul64(s.random.Uint64(), uint64(i+1))
		s.order[i], s.order[other] = s.order[other], s.order[i]
	}
}

// minimiseEach minimises exactly along each of some coordinates. It returns the
// squared norm of their imbalance, and how many it moved.
func (s *sweep) minimiseEach(positions []int) (squares float64, moves int) {
	negligible, isLasso := s.goal*s.goal/16/float64(len(s.at)), s.penalty.Lasso
	if s.count == 1 && s.view.Weights() != nil {
		negligible = 0 // the goal was set for more curvature, under which a bound leaves more imbalance
	}
	for _, i := range positions {
		u, correlation, zone := s.at[i], s.correlation(i), s.zones[i]
		if u == 0 && zone.least <= correlation && correlation <= zone.most && !s.penalty.ExcludesZero {
			continue
		}
		curvature := s.curvatures[i]
		best := penalty.Soft(curvature*u+correlation, zone.most)
		if !isLasso {
			best = s.penalty.Minimiser(s.columns[i], u, correlation, curvature)
		} else if curvature != 1 {
			best /= curvature
		}
		force := curvature * (best - u)
		if best == u || force*force <= negligible && best*u > 0 && (isLasso || s.style == plain) {
			continue
		}
		s.move(i, best, correlation)
		squares, moves = squares+force*force, moves+1
	}
	return squares, moves
}

// minimiseBlock is minimiseEach for one block. It models the loss by the inflated
// curvatures of the columns, and starts again if that proves too low along the step.
// An inflation of the number of columns is always enough.
func (s *sweep) minimiseBlock(b *penalty.Block, positions []int) (squares float64, moves int) {
	start, force, most := s.start[:len(positions)], s.force[:len(positions)], float64(len(positions))
	for k, i := range positions {
		start[k], force[k] = s.at[i], s.correlation(i)
	}
	for change := 0.0; ; {
		step := s.penalty.NewStep(len(positions))
		for k, i := range positions {
			step.Columns[k], step.From[k], step.Force[k], step.Metric[k] = s.columns[i], start[k], force[k], s.curvatures[i]*b.Inflation
		}
		s.penalty.Minimise(b, step)
		var linear, modelled float64
		for k, i := range positions {
			if step.To[k] != s.at[i] {
				change, moves = change+s.move(i, step.To[k], s.correlation(i)), moves+1
			}
			length := step.To[k] - start[k]
			linear, modelled = linear+length*force[k], modelled+step.Metric[k]*length*length
		}
		const rounding, headroom = 1 + 1e-9, 1.1
		ratio := 2 * (change + linear) / modelled
		if !(ratio > rounding && modelled > 0) || b.Inflation >= most {
			return vec.Dot(step.Force, step.Force), moves
		}
		b.Inflation = min(most, b.Inflation*ratio*headroom)
	}
}

// Objective adds the rounding error of the loss. Otherwise noise could pass for
// descent, and lure the scheme far out along the null space of A.
func (s *sweep) Objective(point []float64) float64 {
	var squares float64
	for i, u := range point {
		squares += s.curvatures[i] * u * u
	}
	return s.lossChange + epsilon*squares + s.penaltyAt(point)
}

func (s *sweep) Judge([]float64, multistep.Progress) (done bool, err error) {
	return s.paused || s.finished(), nil
}

func (s *sweep) finished() bool {
	return s.imbalance <= s.goal || s.count >= s.limit || s.budget.Exhausted()
}
