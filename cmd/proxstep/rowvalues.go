package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/cmd/proxstep/internal/table"
)

// offsetFromFile is the name of a saved fit's offset if it was no column.
const offsetFromFile = "(offset)"

// takeResponse sets b, and turns two words or two other numbers into classes.
func (d *dataset) takeResponse(loss string, c rowColumn) error {
	column := c.column()
	d.response, d.b, d.labels = column.Name, c.Vector(c.index), column.Levels
	if d.labels != nil && len(d.labels) != 2 {
		return fmt.Errorf("%s: %v: the response is text with %s (%s), but needs two: choose another with -response, or recode it",
			c.source, column, count(len(d.labels), "value"), table.List(d.labels))
	}
	switch {
	case d.labels != nil:
	case loss == "logistic":
		if err := d.findClasses(c); err != nil {
			return err
		}
	case loss == "poisson":
		if i := slices.IndexFunc(d.b, isNegative); i >= 0 {
			return c.errorAt(i, fmt.Sprintf("%g is no count, and -loss poisson needs 0 or more: correct it, or choose another -response or -loss", d.b[i]))
		}
	}
	if d.labels != nil {
		note := fmt.Sprintf("%v: read as labels, with %s as 0 and %s as 1", column, table.Excerpt(d.labels[0]), table.Excerpt(d.labels[1]))
		if loss != "logistic" {
			note += "; pass -loss logistic to predict probabilities"
		}
		d.note(note)
	}
	return nil
}

func isNegative(v float64) bool { return v < 0 }

// findClasses leaves alone shares from 0 to 1, and labels of −1 and 1. A −1
// beside a 0 must not pass, since the loss would read both as one class.
func (d *dataset) findClasses(c rowColumn) error {
	odd := slices.IndexFunc(d.b, func(v float64) bool { return v < 0 || v > 1 })
	if odd < 0 || !slices.ContainsFunc(d.b, func(v float64) bool { return math.Abs(v) != 1 }) {
		return nil
	}
	low, high := slices.Min(d.b), slices.Max(d.b)
	if low == high || slices.ContainsFunc(d.b, func(v float64) bool { return v != low && v != high }) {
		return c.errorAt(odd, fmt.Sprintf("-loss logistic needs two classes, or shares from 0 to 1, but the response has %g among values from %g to %g: "+
			"recode it, or choose another -response or -loss", d.b[odd], low, high))
	}
	d.labels = []string{strconv.FormatFloat(low, 'g', -1, 64), strconv.FormatFloat(high, 'g', -1, 64)}
	for i, v := range d.b {
		if d.b[i] = 0; v == high {
			d.b[i] = 1
		}
	}
	return nil
}

func numbersIn(c rowColumn, what string) ([]float64, error) {
	if levels := c.column().Levels; levels != nil {
		return nil, fmt.Errorf("%s: %v: holds text, such as %s, but %s must be numbers", c.source, c.column(), table.Excerpt(levels[0]), what)
	}
	return c.Vector(c.index), nil
}

func weightsIn(c rowColumn) ([]float64, error) {
	weights, err := numbersIn(c, "weights")
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(weights, isNegative); i >= 0 {
		return nil, c.errorAt(i, fmt.Sprintf("the weight is %g, but must be 0 or more", weights[i]))
	}
	if slices.Max(weights) == 0 {
		return nil, fmt.Errorf("%s: %v: every weight is 0, so no row counts", c.source, c.column())
	}
	return weights, nil
}

// cutLog returns the COLUMN of "log(COLUMN)".
func cutLog(name string) (column string, ok bool) {
	rest, opens := strings.CutPrefix(name, "log(")
	column, closes := strings.CutSuffix(rest, ")")
	return column, opens && closes && column != ""
}

func offsetsIn(c rowColumn, takeLog bool) ([]float64, error) {
	offsets, err := numbersIn(c, "offsets")
	if err != nil || !takeLog {
		return offsets, err
	}
	for i, v := range offsets {
		if v <= 0 {
			return nil, c.errorAt(i, fmt.Sprintf("%g has no logarithm to be the offset: correct it, or delete the row", v))
		}
		offsets[i] = math.Log(v)
	}
	return offsets, nil
}

// foldsIn makes a fold of each different value, whether a word or a number.
func foldsIn(c rowColumn) ([]int, error) {
	values := c.Vector(c.index)
	distinct := slices.Compact(slices.Sorted(slices.Values(values)))
	if len(distinct) < 2 {
		return nil, fmt.Errorf("%s: %v: has one value, but -folds needs two or more", c.source, c.column())
	}
	folds := make([]int, len(values))
	for i, v := range values {
		folds[i], _ = slices.BinarySearch(distinct, v)
	}
	return folds, nil
}
