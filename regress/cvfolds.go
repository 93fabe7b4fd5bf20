package regress

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
)

// A RareClassError reports a class of a [Logistic] response that cannot be spread over
// the folds. Rows of weight 0 do not count.
type RareClassError struct {
	Class int // 0 or 1
	Rows  int // how many rows it has
	Folds int

	inOneFold bool // of the user's own
}

func (e *RareClassError) Error() string {
	remedy := fmt.Sprintf("is too rare for %d folds: use at most %d", e.Folds, e.Rows)
	if e.Rows < 2 {
		remedy = "is too rare for any folds: it needs at least 2"
	} else if e.inOneFold {
		remedy = "lies in one fold: spread it over several"
	}
	return fmt.Sprintf("regress: class %d, with %d of the rows, %s", e.Class, e.Rows, remedy)
}

const defaultFolds = 10

// makeFolds fills in v.folds, and returns the fold of each row.
func (v *validation[T]) makeFolds() (foldOf []int, err error) {
	foldOf = slices.Clone(v.FoldOf)
	if foldOf != nil {
		err = checkLength("FoldOf", len(foldOf), len(v.b), "rows")
	} else {
		foldOf, err = v.drawFolds()
	}
	if err != nil {
		return nil, err
	}
	members := map[int][]int{}
	for _, i := range v.all.rows {
		members[foldOf[i]] = append(members[foldOf[i]], i)
	}
	if len(members) < 2 {
		return nil, errors.New("regress: FoldOf puts every row that has weight in one fold, want at least 2")
	}
	for _, number := range slices.Sorted(maps.Keys(members)) {
		v.folds = append(v.folds, v.newRowSet(number, members[number]))
	}
	if v.Solver.Loss == Logistic() {
		err = cmp.Or(v.checkClass(0, foldOf), v.checkClass(1, foldOf))
	}
	return foldOf, err
}

// drawFolds shuffles the rows, sorts them by stratum, and deals them out in turn. So
// the folds differ by at most one row, in all and in each stratum.
func (v *validation[T]) drawFolds() ([]int, error) {
	rows := len(v.all.rows)
	folds := cmp.Or(v.Folds, max(2, min(defaultFolds, rows)))
	if folds > rows {
		return nil, fmt.Errorf("regress: %d folds need as many rows that have weight, but there are %d", folds, rows)
	}
	var strata [3][]int
	for _, i := range rand.New(rand.NewPCG(v.Seed, 0)).Perm(len(v.b)) {
		strata[v.stratum(i)] = append(strata[v.stratum(i)], i)
	}
	foldOf := make([]int, len(v.b))
	for turn, i := range slices.Concat(strata[:]...) {
		foldOf[i] = turn % folds
	}
	return foldOf, nil
}

func (v *validation[T]) stratum(row int) int {
	switch loss := v.Solver.Loss; {
	case v.weight(row) == 0:
		return 2
	case loss == Logistic() && v.b[row] > 0.5, loss == Poisson() && v.b[row] > 0:
		return 1
	}
	return 0
}

// checkClass wants a class among the training rows of every fold. If the folds were
// drawn, it must also have a row for each, unless they hold out one row at a time.
func (v *validation[T]) checkClass(class int, foldOf []int) error {
	var rows, lastFold int
	var spread bool
	for _, i := range v.all.rows {
		if class == 0 && v.b[i] < 1 || class == 1 && v.b[i] > 0 { // a share belongs to both
			spread = spread || rows > 0 && foldOf[i] != lastFold
			rows, lastFold = rows+1, foldOf[i]
		}
	}
	if folds := len(v.folds); !spread || v.FoldOf == nil && rows < folds && folds < len(v.all.rows) {
		return &RareClassError{Class: class, Rows: rows, Folds: folds, inOneFold: !spread && v.FoldOf != nil}
	}
	return nil
}
