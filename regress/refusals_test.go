package regress_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func TestBadResponses(t *testing.T) { eachType(t, testBadResponses[volt], testBadResponses[float64]) }

func testBadResponses[T vec.Float](t *testing.T) {
	const row = 37
	in := randomInstance[T](1, 40, 5, 1)
	for loss, values := range map[string][]float64{
		regresstest.Logistic: {2, 1.0001, -0.5, -1e-20, -2, math.NaN(), math.Inf(1)},
		regresstest.Poisson:  {-1, -1e-20, math.NaN(), math.Inf(1)},
		regresstest.Huber:    {math.NaN(), math.Inf(-1)},
	} {
		in.withLoss(loss).eachStorage(t, loss, func(t *testing.T, d dataset[T]) {
			solver, op, start := d.solver(regress.Options{}), &ops.L1[T]{Lambda: 1}, []T{1, 2, 3, 4, 5}
			for _, bad := range values {
				b, x := d.response(), slices.Clone(start)
				b[row] = T(bad)
				xs := vec.Matrix[T]{Rows: 1, Cols: len(x), Stride: len(x), Data: x}
				for _, err := range []error{
					second(solver.Solve(background, x, b, op)),
					second(solver.Path(background, xs, make([]regress.Result, 1), b, op, []T{1})),
					second(solver.LambdaMax(b)),
					second(solver.MaxFactor(b, op)),
				} {
					if vec.AllFinite(b) {
						wantError(t, err, "37")
					} else if !errors.Is(err, multistep.ErrNotFinite) {
						t.Errorf("%v in b: error %v, want ErrNotFinite", bad, err)
					}
				}
				if !sameBits(x, start) {
					t.Errorf("%v in b changed x to %v", bad, x)
				}
			}
		})
	}
}

func TestBadOffset(t *testing.T) {
	in := randomInstance[float64](1, 4, 3, 1)
	for _, in.sparse = range []bool{false, true} {
		for _, in.opt.Offset = range [][]float64{{1, 2, 3}, {1, 2, 3, 4, 5}, {0, math.NaN(), 0, 0}, {0, 0, 0, math.Inf(-1)}} {
			_, err := in.newModel()
			wantError(t, err, "Offset")
			if !vec.AllFinite(in.opt.Offset) && !errors.Is(err, multistep.ErrNotFinite) {
				t.Errorf("Offset %v: error %v, want ErrNotFinite", in.opt.Offset, err)
			}
		}
	}
}

func TestBadHuberDelta(t *testing.T) {
	model := must(randomInstance[float64](1, 4, 3, 1).newModel())
	for _, delta := range []float64{0, -1, math.NaN(), math.Inf(1)} {
		_, err := model.NewSolver(regress.Options{Loss: regress.Huber(delta)})
		if err == nil || !strings.Contains(strings.ToLower(err.Error()), "delta") {
			t.Errorf("Huber(%v): error %v, want one that names delta", delta, err)
		}
	}
}

func TestZeroValues(t *testing.T) {
	wantError(t, second(new(regress.Model[float64]).NewSolver(regress.Options{})), "")
	var solver regress.Solver[float64]
	for _, n := range []int{0, 2} {
		x, b, op := make([]float64, n), make([]float64, n), &ops.L1[float64]{Lambda: 1}
		xs, results := answerRows[float64](1, n)
		wantError(t, second(solver.Solve(background, x, b, op)), "")
		wantError(t, second(solver.Path(background, xs, results, b, op, []float64{1})), "")
		wantError(t, second(solver.LambdaMax(b)), "")
		wantError(t, second(solver.MaxFactor(b, op)), "")
	}
}

// Map keys must be comparable, and an interface in one would panic on a slice.
func TestOptionsAndResultAreComparable(t *testing.T) {
	options := map[regress.Options]bool{}
	for range 2 {
		for _, loss := range []regress.Loss{{}, regress.Logistic(), regress.Poisson(), regress.Huber(1), regress.Huber(2)} {
			options[regress.Options{Loss: loss}] = true
		}
	}
	if results := map[regress.Result]bool{{}: true}; len(options) != 5 || !results[regress.Result{}] {
		t.Errorf("%d distinct options, want 5", len(options))
	}
}
