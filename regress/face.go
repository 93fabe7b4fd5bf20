package regress

import (
	"cmp"
	"math"
	"slices"
)

// A face is the set of coordinates that lie on no kink or bound of an [elastic]
// penalty. While they stay off them the objective is a quadratic, which one
// linear solve minimises however ill-conditioned it is. The Cholesky factor for
// that solve follows the face from sweep to sweep, and from round to round.
type face struct {
	factor  factor
	members []int   // positions in the working set, in the factor's order
	member  []bool  // by position
	credit  float64 // the work of the sweeps since the last direct solve

	joining           []candidate
	solved, direction []float64 // by member
	target            []float64 // by position
	paths             []path    // by member
}

// damping is added to the diagonal, so that a face with dependent columns still
// has a factor. The step then runs along their null space until one drops out.
const damping = 1e-11

// smallWork is the cost below which a direct solve is always worth trying.
const smallWork = 60_000

func newFace(capacity int) face {
	return face{
		factor: newFactor(capacity), members: make([]int, 0, capacity), member: make([]bool, capacity),
		joining: make([]candidate, 0, capacity), paths: make([]path, capacity),
		solved: make([]float64, capacity), direction: make([]float64, capacity), target: make([]float64, capacity),
	}
}

func (f *face) forget() {
	for _, i := range f.members {
		f.member[i] = false
	}
	f.members, f.factor.size, f.credit = f.members[:0], 0, 0
}

// replace follows a working set that moves its last position to i.
func (f *face) replace(i, last int) {
	if f.member[i] {
		f.drop(slices.Index(f.members, i))
	}
	if f.member[last] {
		f.members[slices.Index(f.members, last)] = i
		f.member[i], f.member[last] = true, false
	}
}

func (f *face) drop(p int) {
	f.factor.remove(p, f.solved)
	f.member[f.members[p]] = false
	f.members = slices.Delete(f.members, p, p+1)
}

// solveWork is the cost of one triangular solve with a factor of the given size.
func solveWork(size int) int { return size * (size/2 + 2*callWork) }

// consider minimises over the face if the sweeps since the last time have cost as
// much as that would. Whichever is the better way, at most half the work is then
// lost on the other. The last sweep did the given work.
func (f *face) consider(s *sweep, work int) {
	f.credit += float64(work)
	f.joining = f.joining[:0]
	staying := 0
	for i, j := range s.set.columns {
		switch u := s.at[i]; {
		case !s.elastic.smoothAt(j, u):
		case f.member[i]:
			staying++
		default:
			f.joining = append(f.joining, candidate{i, math.Abs(u)})
		}
	}
	size, leaving := staying+len(f.joining), len(f.members)-staying
	cost := float64(len(f.joining))*float64(solveWork((staying+size)/2)) +
		float64(2+2*leaving)*float64(solveWork(size))
	if size == 0 || f.credit+smallWork < cost {
		return
	}
	f.credit = 0
	if f.refactor(s) {
		f.descend(s)
	}
}

// refactor brings the factor up to date, and reports whether there was time.
func (f *face) refactor(s *sweep) bool {
	for p := len(f.members) - 1; p >= 0; p-- {
		if i := f.members[p]; !s.elastic.smoothAt(s.set.columns[i], s.at[i]) {
			if f.drop(p); !s.budget.spend(2 * solveWork(len(f.members))) {
				return false
			}
		}
	}
	// Small coefficients are the likeliest to leave, which is cheapest from the end.
	slices.SortFunc(f.joining, func(a, b candidate) int { return cmp.Compare(b.strength, a.strength) })
	for _, c := range f.joining {
		products, column := s.set.products.Row(c.index), f.direction[:len(f.members)]
		for p, i := range f.members {
			column[p] = products[i]
		}
		diagonal := products[c.index] + s.elastic.curvature(s.set.columns[c.index]) + damping
		if f.factor.grow(column, diagonal, damping/2) {
			f.members, f.member[c.index] = append(f.members, c.index), true
		}
		if !s.budget.spend(solveWork(len(f.members))) {
			return false
		}
	}
	return true
}

// descend heads for the minimum over the face. A coordinate that meets a kink or
// a bound stays there, and the descent goes on without it.
func (f *face) descend(s *sweep) {
	target, paths := f.target[:len(s.at)], f.paths[:len(f.members)]
	copy(target, s.at)
	for p, i := range f.members {
		j, u := s.set.columns[i], s.at[i]
		paths[p].at = u
		paths[p].lower, paths[p].upper = s.elastic.piece(j, u)
		f.solved[p] = s.correlations[i] - s.elastic.slope(j, u)
	}
	f.factor.solveLower(f.solved)
	for {
		direction, solved := f.direction[:len(paths)], f.solved[:len(paths)]
		f.factor.solveUpper(direction, solved)
		share, blocked, edge := firstEdge(paths, direction)
		for p := range paths {
			paths[p].at += share * direction[p]
			solved[p] *= 1 - share
		}
		if blocked < 0 {
			break
		}
		target[f.members[blocked]], paths = edge, slices.Delete(paths, blocked, blocked+1)
		if f.drop(blocked); !s.budget.spend(3 * solveWork(len(paths))) {
			break
		}
	}
	for p, i := range f.members {
		target[i] = paths[p].at
	}
	s.moveTo(target)
}

// A path is a member's coefficient, and the edges between which it may move.
type path struct{ at, lower, upper float64 }

// firstEdge returns the share of a step, at most 1, that reaches an edge first,
// whose path that is, and the edge. The path is -1 if the whole step is free.
func firstEdge(paths []path, step []float64) (share float64, blocked int, edge float64) {
	share, blocked = 1, -1
	for p, path := range paths {
		if end := path.at + share*step[p]; end < path.lower {
			blocked, edge = p, path.lower
		} else if end > path.upper {
			blocked, edge = p, path.upper
		} else {
			continue
		}
		// Rounding can leave a coefficient just past its edge.
		if share = min(share, (edge-path.at)/step[p]); !(share > 0) {
			return 0, blocked, edge
		}
	}
	return share, blocked, edge
}
