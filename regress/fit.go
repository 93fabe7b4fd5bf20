package regress

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A Fit is all that it takes to predict. Get one from [CrossValidate], or fill one in
// after [Solver.Solve]. Save it with encoding/json, and load it with [ReadFit].
//
// Goroutines may share one as long as none changes it. Fields may be added.
type Fit[T vec.Float] struct {
	// Coefficients and Intercept are in the units of the data.
	Coefficients []T
	Intercept    float64

	// Loss decides what is predicted: a probability, a count or the score itself.
	Loss Loss

	// Columns is nil, or says in order what all the coefficients stand for.
	Columns []Column

	// Response is the name of b, if it is known.
	Response string

	// Labels is nil, or for [Logistic] holds the names of class 0 and class 1.
	Labels []string

	// Offset is the name of the offset, or empty if the model had none. A fit that
	// names one refuses to predict a matrix without it.
	Offset string
}

// A Column is a column of the table that a [Fit] was made from. Fields may be added.
type Column struct {
	// Name is not empty, and is that of no other column.
	Name string `json:"name"`

	// Levels is empty for a column of numbers, which has one coefficient. A category
	// has one for each level, whose column of A is 1 in the rows of that level and
	// otherwise 0.
	Levels []string `json:"levels,omitempty"`

	// Baseline, unless it is empty, is one more level of a category, which has no
	// coefficient.
	Baseline string `json:"baseline,omitempty"`
}

// ErrInvalidFit reports a [Fit] whose parts do not agree, or a file that is damaged
// or holds no fit.
var ErrInvalidFit = errors.New("regress: invalid fit")

func invalidFit(reason error) error { return fmt.Errorf("%w: %w", ErrInvalidFit, reason) }

// Validate returns an error that wraps [ErrInvalidFit] unless f is as its fields
// describe, with finite numbers and names in UTF-8. Saving and loading call it.
func (f Fit[T]) Validate() error {
	for _, check := range [...]func() error{f.checkNumbers, f.checkResponse, f.checkColumns} {
		if err := check(); err != nil {
			return invalidFit(err)
		}
	}
	return nil
}

func (f Fit[T]) checkNumbers() error {
	if len(f.Coefficients) == 0 {
		return errors.New("it has no coefficients")
	}
	if j := slices.IndexFunc(f.Coefficients, isNotFinite); j >= 0 {
		return fmt.Errorf("coefficient %d is %v", j, f.Coefficients[j])
	}
	if !(math.Abs(f.Intercept) <= float64(floats.Largest[T]())) {
		return fmt.Errorf("the intercept is %v, which is not finite in the fit's type", f.Intercept)
	}
	if f.Loss.family != nil {
		return f.Loss.family.Validate()
	}
	return nil
}

func isNotFinite[T vec.Float](v T) bool { return !floats.Finite(v) }

func (f Fit[T]) checkResponse() error {
	switch {
	case !utf8.ValidString(f.Response) || !utf8.ValidString(f.Offset):
		return fmt.Errorf("the name of the response, %.80q, or of the offset, %.80q, is not UTF-8", f.Response, f.Offset)
	case len(f.Labels) == 0:
		return nil
	case f.Loss != Logistic():
		return errors.New("it has labels, but its loss is not logistic")
	case len(f.Labels) != 2:
		return fmt.Errorf("it has %d labels, want 2", len(f.Labels))
	}
	return checkDistinct("label", f.Labels)
}

func (f Fit[T]) checkColumns() error {
	if len(f.Columns) == 0 {
		return nil
	}
	var names []string
	var width int
	for _, column := range f.Columns {
		if err := column.check(); err != nil {
			return fmt.Errorf("column %.80q: %w", column.Name, err)
		}
		names, width = append(names, column.Name), width+max(1, len(column.Levels))
	}
	if width != len(f.Coefficients) {
		return fmt.Errorf("its columns need %d coefficients, but it has %d", width, len(f.Coefficients))
	}
	return checkDistinct("column", names)
}

func (c Column) check() error {
	switch {
	case c.Name == "":
		return errors.New("it has no name")
	case c.Baseline == "":
		return checkDistinct("level", c.Levels)
	case len(c.Levels) == 0:
		return errors.New("it has a baseline but no levels")
	}
	return checkDistinct("level", append(slices.Clip(c.Levels), c.Baseline))
}

// checkDistinct also wants UTF-8, since JSON would alter any other name.
func checkDistinct(kind string, names []string) error {
	sorted := slices.Clone(names)
	slices.Sort(sorted)
	for i, name := range sorted {
		if !utf8.ValidString(name) {
			return fmt.Errorf("the %s %.80q is not UTF-8", kind, name)
		}
		if i > 0 && name == sorted[i-1] {
			return fmt.Errorf("the %s %.80q appears twice", kind, name)
		}
	}
	return nil
}
