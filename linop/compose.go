package linop

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/linear"
	"github.com/proxstep/proxstep/vec"
)

// NewProduct returns the product of the factors, as matrices: the last is applied first.
// It serves one goroutine at a time.
func NewProduct[T vec.Float](factors ...Operator[T]) (Operator[T], error) {
	if err := validateAll(factors); err != nil {
		return nil, err
	}
	a := &product[T]{factors: slices.Clone(factors)}
	for i := 1; i < len(factors); i++ {
		_, cols := factors[i-1].Dims()
		if rows, _ := factors[i].Dims(); rows != cols {
			return nil, fmt.Errorf("linop: operator %d has %d columns, but operator %d has %d rows", i, cols, i+1, rows)
		}
		a.between = append(a.between, make([]T, cols))
	}
	return a, nil
}

// A product gives no Norm, as that of its factors multiplied can be far too large.
type product[T vec.Float] struct {
	builtIn
	factors []Operator[T]
	between [][]T // between[i] passes between factors i and i+1
}

func (a *product[T]) Dims() (rows, cols int) {
	rows, _ = a.factors[0].Dims()
	_, cols = a.factors[len(a.between)].Dims()
	return rows, cols
}

func (a *product[T]) Apply(dst, x []T) {
	for i, between := range slices.Backward(a.between) {
		a.factors[i+1].Apply(between, x)
		x = between
	}
	a.factors[0].Apply(dst, x)
}

func (a *product[T]) Adjoint(dst, y []T) {
	for i, between := range a.between {
		a.factors[i].Adjoint(between, y)
		y = between
	}
	a.factors[len(a.between)].Adjoint(dst, y)
}

// NewStack returns the operator whose output is that of each part in turn, for one x. With
// ops.Blocks on that output, each part has a penalty of its own. It serves one goroutine
// at a time.
func NewStack[T vec.Float](parts ...Operator[T]) (Operator[T], error) {
	if err := validateAll(parts); err != nil {
		return nil, err
	}
	_, want := parts[0].Dims()
	a := &stack[T]{parts: slices.Clone(parts), starts: []int{0}, term: make([]T, want)}
	for i, part := range parts {
		rows, cols := part.Dims()
		if cols != want {
			return nil, fmt.Errorf("linop: operator %d has %d columns, but the first has %d", i+1, cols, want)
		}
		a.starts = append(a.starts, a.starts[i]+rows)
		if err := checkLength("the number of rows", a.starts[i+1], 0); err != nil {
			return nil, err
		}
	}
	return a, nil
}

type stack[T vec.Float] struct {
	builtIn
	parts  []Operator[T]
	starts []int // the first row of each part, and then the number of rows
	term   []T   // of the adjoint's sum
}

func (a *stack[T]) Dims() (rows, cols int) { return a.starts[len(a.parts)], len(a.term) }

func (a *stack[T]) Apply(dst, x []T) {
	linear.RequireShape(dst, x, a.starts[len(a.parts)], len(a.term))
	for i, part := range a.parts {
		part.Apply(dst[a.starts[i]:a.starts[i+1]], x)
	}
}

func (a *stack[T]) Adjoint(dst, y []T) {
	linear.RequireShape(dst, y, len(a.term), a.starts[len(a.parts)])
	a.parts[0].Adjoint(dst, y[:a.starts[1]])
	for i := 1; i < len(a.parts); i++ {
		a.parts[i].Adjoint(a.term, y[a.starts[i]:a.starts[i+1]])
		vec.Axpy(dst, 1, a.term, dst)
	}
}

// Norm adds those of two parts in squares, which overstates it by √2 at most. With more
// parts an estimate is worth its cost.
func (a *stack[T]) Norm() T {
	if len(a.parts) > 2 {
		return 0
	}
	var norm float64
	for _, part := range a.parts {
		norm = math.Hypot(norm, float64(Norm(part)))
	}
	return T(norm)
}

func validateAll[T vec.Float](operators []Operator[T]) error {
	if len(operators) == 0 {
		return errors.New("linop: no operators were given")
	}
	for i, a := range operators {
		if err := Validate(a); err != nil {
			return fmt.Errorf("linop: operator %d of %d: %w", i+1, len(operators), err)
		}
	}
	return nil
}
