package qp

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/qp/internal/model"
	"github.com/proxstep/proxstep/vec"
)

func checkShapes[T vec.Float](p, a vec.Matrix[T], n, m int) error {
	if err := p.Validate(); err != nil {
		return fmt.Errorf("qp: P: %w", err)
	}
	if err := a.Validate(); err != nil {
		return fmt.Errorf("qp: A: %w", err)
	}
	if p.Rows != n || p.Cols != n {
		return fmt.Errorf("qp: P is %d × %d, want %d × %[3]d", p.Rows, p.Cols, n)
	}
	if a.Rows != m || m > 0 && a.Cols != n {
		return fmt.Errorf("qp: A is %d × %d, want %d × %d", a.Rows, a.Cols, m, n)
	}
	return nil
}

func lengthError(name string, got, want int) error {
	return fmt.Errorf("qp: %s has length %d, want %d", name, got, want)
}

// readFinite copies a slice whose default is 0. It reports whether any entry is not.
func readFinite[T vec.Float](dst []float64, name string, given []T) (nonzero bool, err error) {
	if given == nil {
		clear(dst)
		return false, nil
	}
	if len(given) != len(dst) {
		return false, lengthError(name, len(given), len(dst))
	}
	// Without their signs, the bits of floats are in the order of their magnitudes.
	var top uint64
	for i, v := range given {
		dst[i] = float64(v)
		top = max(top, math.Float64bits(float64(v))<<1)
	}
	if top >= math.Float64bits(math.Inf(1))<<1 {
		i := slices.IndexFunc(given, func(v T) bool { return !floats.Finite(v) })
		return false, fmt.Errorf("qp: %s[%d] is %v: %w", name, i, given[i], multistep.ErrNotFinite)
	}
	return top != 0, nil
}

// readBounds copies a pair of bounds, and counts the equalities among them. In the user's
// names for them, prefix comes before Lower and Upper.
func readBounds[T vec.Float](lower, upper []float64, prefix string, givenLower, givenUpper []T) (equalities int, err error) {
	if givenLower != nil && len(givenLower) != len(lower) {
		return 0, lengthError(prefix+"Lower", len(givenLower), len(lower))
	}
	if givenUpper != nil && len(givenUpper) != len(lower) {
		return 0, lengthError(prefix+"Upper", len(givenUpper), len(lower))
	}
	upper = upper[:len(lower)]
	for i := range lower {
		l, u := math.Inf(-1), math.Inf(1)
		if i < len(givenLower) {
			l = float64(givenLower[i])
		}
		if i < len(givenUpper) {
			u = float64(givenUpper[i])
		}
		if lower[i], upper[i] = l, u; l < u {
			continue
		}
		if l != u || !floats.Finite(l) {
			return 0, boundsError(prefix, i, T(l), T(u))
		}
		equalities++
	}
	return equalities, nil
}

func boundsError[T vec.Float](prefix string, i int, lower, upper T) error {
	switch {
	case !(lower < floats.Inf[T]()):
		return fmt.Errorf("qp: %sLower[%d] is %v, want a number or -Inf: %w", prefix, i, lower, multistep.ErrNotFinite)
	case !(upper > -floats.Inf[T]()):
		return fmt.Errorf("qp: %sUpper[%d] is %v, want a number or +Inf: %w", prefix, i, upper, multistep.ErrNotFinite)
	default:
		return fmt.Errorf("qp: crossed bounds: %sLower[%d] is %v, above %[1]sUpper[%[2]d], which is %[4]v", prefix, i, lower, upper)
	}
}

func loadProblem[T vec.Float](p *model.Model, problem *Problem[T]) error {
	if problem == nil {
		return errors.New("qp: the Problem is nil")
	}
	if _, err := readFinite(p.Linear, "Linear", problem.Linear); err != nil {
		return err
	}
	var fixed int
	if bounded := problem.Lower != nil || problem.Upper != nil; bounded || p.Bounded {
		var err error
		if fixed, err = readBounds(p.Lower[:p.N], p.Upper[:p.N], "", problem.Lower, problem.Upper); err != nil {
			p.Bounded = true // some may have been copied
			return err
		}
		p.Bounded = bounded
	}
	equalities, err := readBounds(p.Lower[p.N:], p.Upper[p.N:], "Row", problem.RowLower, problem.RowUpper)
	p.Equalities = fixed + equalities
	return err
}

// loadStart makes the solution the model's candidate, and reports whether it is a warm start.
func loadStart[T vec.Float](p *model.Model, solution *Solution[T]) (warm bool, err error) {
	if solution == nil {
		return false, errors.New("qp: the Solution is nil")
	}
	if len(solution.X) != p.N {
		return false, lengthError("X", len(solution.X), p.N)
	}
	moved, err := readFinite(p.X, "X", solution.X)
	if err != nil {
		return false, err
	}
	bounds, err := readFinite(p.Duals[:p.N], "BoundDuals", solution.BoundDuals)
	if err != nil {
		return false, err
	}
	rows, err := readFinite(p.Duals[p.N:], "RowDuals", solution.RowDuals)
	if err != nil || !moved && !bounds && !rows {
		return false, err
	}
	if solution.BoundDuals == nil && p.Bounded {
		p.GuessActive(0, p.N)
	}
	if solution.RowDuals == nil {
		p.GuessActive(p.N, p.N+p.M)
	}
	return true, nil
}

func store[T vec.Float](solution *Solution[T], p *model.Model) {
	floats.Convert(solution.X, p.X)
	if solution.BoundDuals != nil {
		floats.Convert(solution.BoundDuals, p.Duals[:p.N])
	}
	if solution.RowDuals != nil {
		floats.Convert(solution.RowDuals, p.Duals[p.N:])
	}
}
