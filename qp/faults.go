package qp

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/multistep"
)

var (
	errMaxIter = fmt.Errorf("qp: raise MaxIter, or solve again from the solution: %w", multistep.ErrMaxIter)
	errStalled = fmt.Errorf("qp: rounding keeps the tolerance out of reach; loosen Tol, or remove rows that are nearly dependent: %w", multistep.ErrStalled)
)

// faults lists the rows and variables in a certificate.
type faults struct {
	rows, variables []int
	current         bool // they are the last solve's
}

func (f *faults) record(variables, rows []float64) {
	f.variables, f.rows = appendNonzero(f.variables[:0], variables), appendNonzero(f.rows[:0], rows)
}

func appendNonzero(list []int, x []float64) []int {
	for i, v := range x {
		if v != 0 {
			list = append(list, i)
		}
	}
	return list
}

// The two errors are a pointer each, so returning one does not allocate.
type (
	infeasibleError struct{ *faults }
	unboundedError  struct{ *faults }
)

func (infeasibleError) Unwrap() error { return multistep.ErrInfeasible }

func (e infeasibleError) Error() string {
	return "qp: infeasible: no x meets the bounds of " + e.names() + "; relax one of them"
}

func (unboundedError) Unwrap() error { return multistep.ErrUnbounded }

func (e unboundedError) Error() string {
	return "qp: unbounded: the objective falls for ever along " + e.names() + "; add a bound or a quadratic cost"
}

func (f *faults) names() string {
	rows, variables := enumerate("row", f.rows), enumerate("variable", f.variables)
	if rows != "" && variables != "" {
		return rows + " and " + variables
	}
	return rows + variables
}

// maxNamed keeps a message to a line or two.
const maxNamed = 12

func enumerate(noun string, indices []int) string {
	if len(indices) == 0 {
		return ""
	}
	if len(indices) > 1 {
		noun += "s"
	}
	var words []string
	for _, i := range indices[:min(len(indices), maxNamed)] {
		words = append(words, strconv.Itoa(i))
	}
	if more := len(indices) - maxNamed; more > 0 {
		words = append(words, fmt.Sprintf("… (%d more)", more))
	}
	return noun + " " + strings.Join(words, ", ")
}
