package regress_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// checkInterruptions ends a solve at each of its first looks at the context, and at
// ever fewer of the later ones. It returns the number of looks in a whole solve.
func checkInterruptions[T vec.Float](t *testing.T, d dataset[T], op ops.Operator[T], twin penalty[float64], spacing int) int {
	t.Helper()
	solver, want, whole := d.solver(regress.Options{}), d.zeros(), &fuse{Context: patient(t), limit: math.MaxInt}
	best, err := solver.Solve(whole, want, d.response(), op)
	if err != nil {
		t.Fatal(err)
	}
	x := d.zeros()
	for limit := 0; limit < whole.looks && !t.Failed(); limit += 1 + limit/spacing {
		clear(x)
		result, err := solver.Solve(&fuse{Context: background, limit: limit}, x, d.response(), op)
		if err != nil && !errors.Is(err, context.Canceled) || err == nil && limit < whole.looks-1 {
			t.Errorf("error %v, want the context's", err)
		}
		d.checkReport(t, x, result, op, twin)
		if !twin.local && result.Stationarity == 0 && result.Objective-result.Gap > best.Objective+pick[T](1e-6, 1e-12)*result.Objective {
			t.Errorf("%+v rules out the objective %v", result, best.Objective)
		}
		if t.Failed() {
			t.Logf("at look %d of %d", limit, whole.looks)
		}
	}
	clear(x)
	if again, err := solver.Solve(background, x, d.response(), op); err != nil || again != best || !sameBits(x, want) {
		t.Errorf("the next solve gives %+v and error %v, want %+v", again, err, best)
	}
	return whole.looks
}

func TestInterruptionUnderEachLoss(t *testing.T) {
	bothTypes(t, testInterruptionUnderEachLoss[volt], testInterruptionUnderEachLoss[float64])
}

func testInterruptionUnderEachLoss[T vec.Float](t *testing.T) {
	sparse := randomInstance[T](3, 60, 300, 0.2)
	sparse.sparse = true
	for layout, in := range map[string]instance[T]{"wide": randomInstance[T](1, 40, 300, 1), "tall": randomInstance[T](2, 600, 24, 1), "sparse": sparse} {
		for _, loss := range regresstest.LossNames[1:] {
			sampled(t, layout+"/"+loss, 9, func(t *testing.T) {
				d := in.withLoss(loss).withOptions(nameHash(t) | 1)
				op, twin := d.lasso(0.05)
				if looks := checkInterruptions(t, d, op, twin, 10); looks < 3 {
					t.Errorf("only %d looks at the context", looks)
				}
			})
		}
	}
}

func TestInterruptionOfEachLossAndPenalty(t *testing.T) {
	eachLossAndPenalty(t, func(t *testing.T, d dataset[float64], op ops.Operator[float64], twin penalty[float64]) {
		if nameHash(t)>>12%2 != 0 {
			t.Skip("half of the catalogue is enough for each loss and layout")
		}
		checkInterruptions(t, d, op, twin, 2)
	})
}

func TestExpiredSolveKeepsWarmStartUnderEachLoss(t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[float64]) {
		op, twin := d.lasso(0.1)
		want, _ := d.solve(t, regress.Options{}, op)
		x := slices.Clone(want)
		result, err := d.solver(regress.Options{}).Solve(unnoticed{background}, x, d.B, op)
		if !errors.Is(err, context.DeadlineExceeded) || !sameBits(x, want) {
			t.Errorf("error %v and x = %v, want the context's and %v", err, x, want)
		}
		d.checkReport(t, x, result, op, twin)
	})
}

// servicePenalties returns one penalty for each method.
func servicePenalties[T vec.Float](d dataset[T]) (penalties []ops.Operator[T]) {
	lambda, size := d.LambdaMax()/10, d.Scales()[0]
	names := []string{"L1", "WeightedL1", "Box off 0", "MCP", "SparseGroup", "Simplex", "L1Ball", "L2Ball", "own penalty"}
	for _, p := range catalogue[T](d.Cols(), lambda, size) {
		if slices.Contains(names, p.name) {
			penalties = append(penalties, p.op)
		}
	}
	if testing.Short() {
		return penalties[:2]
	}
	bounded, _ := boundedPerEntry(d, &ops.L1[T]{Lambda: T(lambda)}, nil)
	return append(penalties, bounded, mixedBlocks[T](d.Cols(), lambda))
}

func TestSameBitsUnderEachLoss(t *testing.T) {
	bothTypes(t, testSameBitsUnderEachLoss[volt], testSameBitsUnderEachLoss[float64])
}

func testSameBitsUnderEachLoss[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		d = d.softened()
		used, otherB, zeroB := d.solver(regress.Options{}), d.response(), make([]T, len(d.B))
		slices.Reverse(otherB)
		penalties := servicePenalties(d)
		for i, op := range penalties {
			want, wantResult := d.solve(t, regress.Options{}, op)
			// These may end in any way: a b of zeros can have no minimum.
			switch other := penalties[(i+1)%len(penalties)]; i % 4 {
			case 0:
				_, _ = used.Solve(patient(t), d.zeros(), otherB, other)
			case 1:
				_, _ = used.Solve(&fuse{Context: background, limit: 2}, d.zeros(), otherB, other)
			case 2:
				_, _ = used.MaxFactor(otherB, penalties[1])
			case 3:
				_, _ = used.Solve(patient(t), d.zeros(), zeroB, penalties[0])
			}
			x := d.zeros()
			if result, err := used.Solve(patient(t), x, d.response(), op); err != nil || result != wantResult || !sameBits(x, want) {
				t.Errorf("%T: a used solver gives %+v and error %v, a new one %+v", op, result, err, wantResult)
			}
		}
	})
}

func TestCopiedSolver(t *testing.T) { eachType(t, testCopiedSolver[volt], testCopiedSolver[float64]) }

func testCopiedSolver[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		op, twin := d.lasso(0.1)
		solver := d.solver(tight[T]())
		copied := *solver
		for _, s := range []*regress.Solver[T]{&copied, solver, &copied} {
			x := d.zeros()
			result, err := s.Solve(patient(t), x, d.response(), op)
			if err != nil {
				t.Fatal(err)
			}
			d.checkAnswer(t, x, result, op, twin)
		}
	})
}

func TestNoAllocationUnderEachLoss(t *testing.T) {
	bothTypes(t, testNoAllocationUnderEachLoss[volt], testNoAllocationUnderEachLoss[float64])
}

func testNoAllocationUnderEachLoss[T vec.Float](t *testing.T) {
	eachLoss(t, func(t *testing.T, d dataset[T]) {
		d = d.softened()
		ctx, b, penalties, factors := patient(t), d.response(), servicePenalties(d), []T{2, 1}
		xs, results := answerRows[T](len(factors), d.Cols())
		for opt, want := range map[regress.Options]error{
			{TimeLimit: time.Hour}: nil, {MaxIter: 1}: multistep.ErrMaxIter, {TimeLimit: 1}: multistep.ErrTimeLimit,
		} {
			var solver *regress.Solver[T]
			ends := endings{want: want}
			if count := allocations(func() { solver = d.solver(opt) }, func() {
				for _, op := range penalties {
					clear(xs.Data)
					ends.add(second(solver.Solve(ctx, xs.Row(0), b, op)))
				}
				ends.add(second(solver.Path(ctx, xs, results, b, penalties[1], factors)))
				ends.add(second(solver.LambdaMax(b)))
				if want == nil {
					ends.add(second(solver.MaxFactor(b, penalties[1])))
				}
			}); count != 0 {
				t.Errorf("%+v: %d allocations, want 0", opt, count)
			}
			ends.check(t)
		}
	})
}
