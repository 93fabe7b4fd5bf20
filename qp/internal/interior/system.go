package interior

import (
	"math"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/qp/internal/model"
	"github.com/proxstep/proxstep/vec"
)

// A system is the Newton matrix [P, Aᵀ; A, 0] plus a diagonal, which is positive for
// the variables and negative for the rows.
type system struct {
	m                *Method
	diagonal, floors []float64
	rhs, residual    []float64

	// Both forms take their memory from room.
	room     linalg.Arena
	analysed bool
	isSparse bool
	sparse   sparseSystem
	dense    denseSystem
}

func (s *system) reserve(arena *linalg.Arena, m *Method) {
	s.m = m
	linalg.TakeEach(arena, m.p.N+m.p.M, &s.diagonal, &s.floors, &s.rhs, &s.residual)
	s.room = *arena
	s.dense.reserve(arena, m.p)
}

// prepare chooses the form, unless the last solve did, and reports whether the budget lasted.
func (s *system) prepare() bool {
	if !s.analysed {
		s.isSparse = s.sparse.analyse(s.m, s.room)
		s.analysed = s.m.budget.Err() == nil
	}
	if s.isSparse {
		s.sparse.load(s.m)
	}
	return s.m.budget.Err() == nil
}

// loose stands for the infinite diagonal entry of a row that has no stiffness.
const loose = 1e40

// factor factorises the system for the method's stiffness, and a proximal weight on x.
func (s *system) factor(proximal float64) {
	m, n := s.m, s.m.p.N
	// Rounding in the user's type may have left P with eigenvalues just below 0.
	indefinite := 0.0
	if m.p.Hessian.Singular {
		indefinite = 2 * math.Sqrt(float64(n)) * m.p.Epsilon
	}
	for j, unit := range m.Scale.Variables {
		s.floors[j] = proximal + m.stiffness[j] + indefinite*m.weight*m.p.Hessian.Diagonal[j]*unit*unit
		s.diagonal[j] = s.floors[j] + m.weight*m.p.Hessian.Diagonal[j]*unit*unit
	}
	for i := n; i < len(s.diagonal); i++ {
		s.diagonal[i] = -1 / (m.stiffness[i] + 1/loose)
		s.floors[i] = s.diagonal[i]
	}
	if s.isSparse {
		s.sparse.factors.Factor(s.diagonal, s.floors, s.sparse.slots, s.sparse.entries, m.budget)
	} else {
		s.dense.factor(s)
	}
}

func (s *system) substitute(b []float64) {
	if s.isSparse {
		s.sparse.factors.Solve(b)
	} else {
		s.dense.solve(s, b)
	}
	s.m.budget.Spend(s.m.p.Work())
}

const (
	// maxRefinements is enough, as refinement gains many digits at a time or none.
	maxRefinements = 3
	// refinedShare is the part of the allowed error that is not worth refining away.
	refinedShare = 0.1
)

// solve sets the method's dValues and dDuals to the Newton step for its gradient and
// offset. Unless allowed is 0 it refines the step, and reports whether its error, relative
// to the sizes of x and of the gradient, came within that.
func (s *system) solve(allowed float64) (accurate bool) {
	m, n := s.m, s.m.p.N
	for j, g := range m.gradient {
		s.rhs[j] = -g - m.offset[j]
	}
	vec.Mul(s.rhs[n:], m.offset[n:], s.diagonal[n:])
	step := m.dDuals // dx, and then dy for the rows
	copy(step, s.rhs)
	s.substitute(step)
	accurate = allowed == 0 || s.refine(step, allowed)
	// Taking the rows' change from dy keeps the two consistent, however stiff they are.
	for i := n; i < len(step); i++ {
		m.dValues[i] = (m.offset[i] - step[i]) * s.diagonal[i]
	}
	for j, dx := range step[:n] {
		m.dValues[j], m.dDuals[j] = dx, m.stiffness[j]*dx+m.offset[j]
	}
	return accurate
}

func (s *system) refine(step []float64, allowed float64) bool {
	last := math.Inf(1)
	for round := 0; ; round++ {
		size := s.measure(step)
		if !(size > refinedShare*allowed && size < last/2) || round == maxRefinements {
			return size <= allowed
		}
		s.substitute(s.residual)
		vec.Axpy(step, 1, s.residual, step)
		last = size
	}
}

// rowNoise is the rounding error of an equation, relative to its right-hand side.
const rowNoise = 16 * 0x1p-52

// measure sets residual for a solution of the system, and returns its relative size.
func (s *system) measure(step []float64) float64 {
	m, n := s.m, s.m.p.N
	m.mulP(s.residual[:n], step[:n], false)
	m.mulA(s.residual[n:], step[:n])
	m.mulATrans(m.dValues[:n], step[n:])
	vec.Axpy(s.residual[:n], 1, m.dValues[:n], s.residual[:n])
	for i, v := range step {
		s.residual[i] = s.rhs[i] - s.residual[i] - s.floors[i]*v
	}
	// A row with little stiffness has a large right-hand side, and its error does not matter.
	var primal float64
	for i := n; i < len(step); i++ {
		if size := math.Abs(s.residual[i]) - rowNoise*math.Abs(s.rhs[i]); size > primal {
			primal = size
		}
	}
	return max(vec.NormInf(s.residual[:n])/m.dualSize, primal/m.primalSize)
}

// A sparseSystem factorises the whole matrix, in an order that keeps it sparse.
type sparseSystem struct {
	factors linalg.SparseLDL
	// The entries below the diagonal, in the order of eachEntry, and their places in the factors.
	slots   []int32
	entries []float64
}

// eachEntry visits the entries below the diagonal that are not 0.
func eachEntry(p *model.Model, visit func(i, j int, v float64)) {
	for i := range p.N + p.M {
		matrix, row := &p.P, i
		if i >= p.N {
			matrix, row = &p.A, i-p.N
		}
		columns, values := matrix.Row(row)
		for k, j := range columns {
			if int(j) < i && values[k] != 0 {
				visit(i, int(j), values[k])
			}
		}
	}
}

// analyse reports whether the sparse form fits in the room, and beats the dense one.
func (s *sparseSystem) analyse(m *Method, room linalg.Arena) bool {
	var graph linalg.Graph
	if !graph.Reserve(&room, m.p.N+m.p.M) {
		return false
	}
	count := 0
	eachEntry(m.p, func(i, j int, _ float64) {
		graph.Connect(i, j)
		count++
	})
	s.slots, s.entries = linalg.Take[int32](&room, count)[:0], linalg.Take[float64](&room, count)
	if work, ok := s.factors.Analyse(&graph, &room, m.budget); !ok || work > denseWork(m.p) {
		return false
	}
	eachEntry(m.p, func(i, j int, _ float64) { s.slots = append(s.slots, s.factors.Slot(i, j)) })
	return true
}

func (s *sparseSystem) load(m *Method) {
	s.entries = s.entries[:0]
	eachEntry(m.p, func(i, j int, v float64) {
		factor := m.Scale.Constraints[i]
		if i < m.p.N {
			factor = m.weight * m.Scale.Variables[i]
		}
		s.entries = append(s.entries, v*m.Scale.Variables[j]*factor)
	})
}
