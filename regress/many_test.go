package regress_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// A manyCall holds the arguments of SolveMany. Its xs start as sevens.
type manyCall[T vec.Float] struct {
	xs, bs  vec.Matrix[T]
	results []regress.Result
}

// responses returns variants of b with other levels and sizes. Row 4 is 0.
func (in instance[T]) responses(count int) manyCall[T] {
	c := manyCall[T]{
		xs: linalg.View(slices.Repeat([]T{7}, count*in.a.Cols), count, in.a.Cols),
		bs: testkit.GaussianMatrix[T](rand.New(rand.NewPCG(8, 9)), count, in.a.Rows), results: make([]regress.Result, count),
	}
	for k := range count {
		row := c.bs.Row(k)
		vec.Axpy(row, T(k%3), in.b, row)
		vec.Shift(row, row, T(k%2)*10)
		vec.Scale(row, T(k-4)/4, row)
	}
	return c
}

func (c manyCall[T]) run(ctx context.Context, s *regress.Solver[T], op ops.Operator[T]) (int, error) {
	return s.SolveMany(ctx, c.xs, c.results, c.bs, op)
}

// checkRows judges the first rows by the oracle.
func (c manyCall[T]) checkRows(t *testing.T, in instance[T], rows int, op ops.Operator[T], twin penalty[float64]) {
	t.Helper()
	for k := range rows {
		if in.b = c.bs.Row(k); vec.NormInf(in.b) > 0 {
			in.checkAnswer(t, c.xs.Row(k), c.results[k], op, twin)
		} else if !twin.isSet && vec.NormInf(c.xs.Row(k)) != 0 {
			t.Errorf("x is %v for b = 0", c.xs.Row(k))
		}
	}
}

// batched has batches of six rows, and more than one panel.
func batched[T vec.Float]() instance[T] { return randomInstance[T](3, 1100, 26, 1) }

func TestSolveMany(t *testing.T) { bothTypes(t, testSolveMany[volt], testSolveMany[float64]) }

func testSolveMany[T vec.Float](t *testing.T) {
	test := func(t *testing.T, in instance[T]) {
		c := in.responses(14) // two batches, and two rows alone
		lasso, twin := in.lasso(0.05)
		for op, twin := range map[ops.Operator[T]]penalty[float64]{
			lasso: twin, &ops.Box[T]{Lower: 0.125, Upper: 1}: {op: &ops.Box[float64]{Lower: 0.125, Upper: 1}, isSet: true},
		} {
			if solved, err := c.run(background, in.solver(tight[T]()), op); solved != 14 || err != nil {
				t.Fatalf("solved %d, with the error %v", solved, err)
			}
			c.checkRows(t, in, 14, op, twin)
		}
	}
	eachLayout(t, test)
	batched[T]().eachOption(t, test)
}

func TestSolveManyWithEachLoss(t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[float64]) {
		op, twin := d.lasso(0.1)
		other := d.softened()
		c := manyCall[float64]{linalg.NewMatrix[float64](2, d.Cols()), linalg.View(slices.Concat(d.B, other.B), 2, len(d.B)), make([]regress.Result, 2)}
		must(c.run(background, d.solver(tight[float64]()), op))
		d.checkAnswer(t, c.xs.Row(0), c.results[0], op, twin)
		other.checkAnswer(t, c.xs.Row(1), c.results[1], op, twin)
	})
}

func TestSolveManyNamesABadRow(t *testing.T) {
	in := batched[float64]()
	op, twin := in.lasso(0.05)
	for bad, name := range map[int]string{0: "row 0 of bs", 6: "row 6 of bs", 9: "row 9 of bs"} {
		c := in.responses(14)
		c.bs.Row(bad)[5] = math.NaN()
		solved, err := c.run(background, in.solver(tight[float64]()), op)
		if wantError(t, err, name); solved != bad || !errors.Is(err, multistep.ErrNotFinite) {
			t.Errorf("solved %d of %d good rows, with the error %v", solved, bad, err)
		}
		c.checkRows(t, in, bad, op, twin)
		if slices.ContainsFunc(c.xs.Data[bad*c.xs.Stride:], func(v float64) bool { return v != 7 }) {
			t.Errorf("xs changed from row %d on", bad)
		}
	}
}

func TestSolveManyRefusesShapes(t *testing.T) {
	in := batched[float64]()
	c, s := in.responses(3), in.solver(regress.Options{})
	wantError(t, second(s.SolveMany(background, c.xs, c.results[:2], c.bs, nil)), "3 rows of bs")
	wantError(t, second(s.SolveMany(background, c.xs, c.results, c.xs, nil)), "each row of bs has length 26")
	wantError(t, second(s.SolveMany(background, c.xs, c.results, c.bs, &ops.L1[float64]{Lambda: -1})), "Lambda")
	c.bs.Data = c.bs.Data[:5]
	wantError(t, second(c.run(background, s, nil)), "bs:")
}

func TestSolveManyInterrupted(t *testing.T) {
	in := batched[float64]()
	op, twin := in.lasso(0.05)
	s := in.solver(tight[float64]())
	for limit, solved := 0, 0; solved < 8; limit++ {
		c := in.responses(8)
		var err error
		if solved, err = c.run(&fuse{Context: background, limit: limit}, s, op); solved < 8 {
			if in.b = c.bs.Row(solved); !errors.Is(err, context.Canceled) {
				t.Fatalf("solved %d, with the error %v", solved, err)
			}
			in.checkReport(t, c.xs.Row(solved), c.results[solved], op, twin)
		}
		c.checkRows(t, in, solved, op, twin)
	}
}

func TestBatchLeavesNothingBehind(t *testing.T) {
	in := batched[float64]()
	op, _ := in.lasso(0.05)
	want, _ := in.solve(t, op)
	var s *regress.Solver[float64]
	var err error
	c, x := in.responses(14), in.zeros()
	if count := allocations(func() { s = in.solver(tight[float64]()) }, func() { _, err = c.run(background, s, op) }); count != 0 || err != nil {
		t.Errorf("%d allocations, and the error %v", count, err)
	}
	if must(s.Solve(background, x, in.b, op)); !sameBits(x, want) {
		t.Errorf("after a batch x is %v, want %v", x, want)
	}
}
