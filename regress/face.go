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
	members []int  // positions in the working set, in the factor's order
	member  []bool // by position
	credit  float64

	joining           []candidate
	solved, direction []float64 // by member
	target            []float64 // by position
	moved             []int
}

// damping is added to the diagonal, so that a face with dependent columns still
// has a factor. The step then runs along their null space until one drops out.
const damping = 1e-11

var tuneCredit = 1.0
var tuneCross = 1.0
var tuneSort = true

func newFace(capacity int) face {
	return face{
		factor: newFactor(capacity), members: make([]int, 0, capacity), member: make([]bool, capacity),
		joining: make([]candidate, 0, capacity), moved: make([]int, capacity),
		solved: make([]float64, capacity), direction: make([]float64, capacity), target: make([]float64, capacity),
	}
}

func (f *face) forget() {
	for _, i := range f.members {
		f.member[i] = false
	}
	f.members, f.factor.size, f.credit = f.members[:0], 0, 0
}

// renumber follows a working set of the given size that keeps only some positions.
func (f *face) renumber(kept []int, size int) {
	moved := f.moved[:size]
	for i := range moved {
		moved[i] = -1
	}
	for to, from := range kept {
		moved[from] = to
	}
	// Positions only move down, so the marks are cleared before any is set.
	for p := len(f.members) - 1; p >= 0; p-- {
		if f.member[f.members[p]] = false; moved[f.members[p]] < 0 {
			f.drop(p)
		}
	}
	for p, i := range f.members {
		f.members[p], f.member[moved[i]] = moved[i], true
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
// lost on the other. The last sweep did the given work, and its crossings of 0
// foretell how many coordinates will drop out on the way.
func (f *face) consider(s *sweep, penalty *elastic, work, crossings int) {
	f.credit += tuneCredit * float64(work)
	f.joining = f.joining[:0]
	staying := 0
	for i, j := range s.set.columns {
		switch u := s.at[i]; {
		case !penalty.smoothAt(j, u):
		case f.member[i]:
			staying++
		default:
			f.joining = append(f.joining, candidate{i, math.Abs(u)})
		}
	}
	size, leaving := staying+len(f.joining), len(f.members)-staying
	cost := float64(len(f.joining))*float64(solveWork((staying+size)/2)) +
		(float64(2+2*leaving)+tuneCross*float64(crossings))*float64(solveWork(size))
	if size == 0 || f.credit < cost {
		return
	}
	f.credit = 0
	if f.refactor(s, penalty) {
		f.descend(s, penalty)
	}
}

// refactor brings the factor up to date, and reports whether there was time.
func (f *face) refactor(s *sweep, penalty *elastic) bool {
	for p := len(f.members) - 1; p >= 0; p-- {
		if i := f.members[p]; !penalty.smoothAt(s.set.columns[i], s.at[i]) {
			if f.drop(p); !s.budget.spend(2 * solveWork(len(f.members))) {
				return false
			}
		}
	}
	// Small coefficients are the likeliest to leave, which is cheapest from the end.
	if tuneSort {
		slices.SortFunc(f.joining, func(a, b candidate) int { return cmp.Compare(b.strength, a.strength) })
	}
	for _, c := range f.joining {
		products, column := s.set.gram.Row(c.column), f.direction[:len(f.members)]
		for p, i := range f.members {
			column[p] = products[i]
		}
		diagonal := products[c.column] + penalty.curvature(s.set.columns[c.column]) + damping
		if f.factor.grow(column, diagonal, damping/2) {
			f.members, f.member[c.column] = append(f.members, c.column), true
		}
		if !s.budget.spend(solveWork(len(f.members))) {
			return false
		}
	}
	return true
}

// descend heads for the minimum over the face. A coordinate that meets a kink or
// a bound stays there, and the descent goes on without it.
func (f *face) descend(s *sweep, penalty *elastic) {
	columns, target := s.set.columns, f.target[:len(s.at)]
	copy(target, s.at)
	for p, i := range f.members {
		f.solved[p] = s.correlations[i] - penalty.slope(columns[i], s.at[i])
	}
	f.factor.solveLower(f.solved)
	for {
		f.factor.solveUpper(f.direction, f.solved)
		share, blocked, stop := 1.0, -1, 0.0
		for p, i := range f.members {
			edge := penalty.edge(columns[i], s.at[i], f.direction[p])
			if room, step := math.Abs(edge-target[i]), math.Abs(f.direction[p]); room < share*step {
				share, blocked, stop = room/step, p, edge
			}
		}
		for p, i := range f.members {
			target[i] += share * f.direction[p]
			f.solved[p] *= 1 - share
		}
		if blocked < 0 {
			break
		}
		target[f.members[blocked]] = stop
		if f.drop(blocked); !s.budget.spend(3 * solveWork(len(f.members))) {
			break
		}
	}
	s.moveTo(target)
}
