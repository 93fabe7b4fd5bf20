package qp

import (
	"errors"
	"fmt"
	"math"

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

// read copies an optional slice of the user's, or else fills dst with a default.
func read[T vec.Float](dst []float64, name string, given []T, otherwise float64) error {
	switch {
	case given == nil:
		for i := range dst {
			dst[i] = otherwise
		}
	case len(given) != len(dst):
		return fmt.Errorf("qp: %s has length %d, want %d", name, len(given), len(dst))
	default:
		floats.Convert(dst, given)
	}
	return nil
}

// readFinite is read for a slice whose default is 0. It reports whether any entry is not.
func readFinite[T vec.Float](dst []float64, name string, given []T) (nonzero bool, err error) {
	if given == nil {
		clear(dst)
		return false, nil
	}
	if err := read(dst, name, given, 0); err != nil {
		return false, err
	}
	if sum := vec.Norm1(dst); sum <= math.MaxFloat64 {
		return sum != 0, nil
	}
	for i, v := range dst {
		if !floats.Finite(v) {
			return false, fmt.Errorf("qp: %s[%d] is %v: %w", name, i, v, multistep.ErrNotFinite)
		}
	}
	return true, nil
}

// readBounds copies a pair of bounds, and counts the equalities among them.
func readBounds[T vec.Float](lower, upper []float64, lowerName, upperName string, givenLower, givenUpper []T) (equalities int, err error) {
	if err := read(lower, lowerName, givenLower, math.Inf(-1)); err != nil {
		return 0, err
	}
	if err := read(upper, upperName, givenUpper, math.Inf(1)); err != nil || givenLower == nil && givenUpper == nil {
		return 0, err
	}
	upper = upper[:len(lower)]
	for i, l := range lower {
		switch u := upper[i]; {
		case l < u:
		case l == u && floats.Finite(l):
			equalities++
		case math.IsNaN(l) || math.IsInf(l, 1):
			return 0, fmt.Errorf("qp: %s[%d] is %v, want a number or -Inf: %w", lowerName, i, l, multistep.ErrNotFinite)
		case math.IsNaN(u) || math.IsInf(u, -1):
			return 0, fmt.Errorf("qp: %s[%d] is %v, want a number or +Inf: %w", upperName, i, u, multistep.ErrNotFinite)
		default:
			return 0, fmt.Errorf("qp: crossed bounds: %s[%d] is %v, above %s[%d], which is %v", lowerName, i, T(l), upperName, i, T(u))
		}
	}
	return equalities, nil
}

func loadProblem[T vec.Float](p *model.Model, problem *Problem[T]) error {
	if problem == nil {
		return errors.New("qp: the Problem is nil")
	}
	if _, err := readFinite(p.Linear, "Linear", problem.Linear); err != nil {
		return err
	}
	fixed, err := readBounds(p.Lower[:p.N], p.Upper[:p.N], "Lower", "Upper", problem.Lower, problem.Upper)
	if err != nil {
		return err
	}
	equalities, err := readBounds(p.Lower[p.N:], p.Upper[p.N:], "RowLower", "RowUpper", problem.RowLower, problem.RowUpper)
	p.Equalities, p.Bounded = fixed+equalities, problem.Lower != nil || problem.Upper != nil
	return err
}

// loadStart makes the solution the model's candidate, and reports whether it is a warm start.
func loadStart[T vec.Float](p *model.Model, solution *Solution[T]) (warm bool, err error) {
	if solution == nil {
		return false, errors.New("qp: the Solution is nil")
	}
	if len(solution.X) != p.N {
		return false, fmt.Errorf("qp: X has length %d, want %d", len(solution.X), p.N)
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
