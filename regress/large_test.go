package regress_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/regresstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// A dense A of this size is screened, and swept, on a narrow copy.
func TestNarrowCopies(t *testing.T) { bothTypes(t, testNarrowCopies[volt], testNarrowCopies[float64]) }

func testNarrowCopies[T vec.Float](t *testing.T) {
	in := randomInstance[T](6, 110, 600, 1)
	for _, name := range regresstest.LossNames {
		for i, p := range catalogue[T](in.a.Cols, 1, 1) {
			if !slices.Contains([]string{"L1", "ElasticNet", "NonNegativeL1", "MCP", "SparseGroup", "Simplex"}, p.name) {
				continue
			}
			sampled(t, name+"/"+p.name, 12, func(t *testing.T) {
				d := in.withLoss(name).withOptions(nameHash(t))
				lambda, size := d.LambdaMax()/5, d.Scales()[0]
				if p.noGap {
					d = d.softened()
				}
				op := catalogue[T](d.Cols(), lambda, size)[i].op
				x, result := d.solve(t, tight[T](), op)
				d.checkAnswer(t, x, result, op, catalogue[float64](d.Cols(), lambda, size)[i])
			})
		}
	}
}

// A float32 model's rough pass cannot tell this λ from λmax, but the answer is not 0.
func TestCertificateIsNeverRough(t *testing.T) {
	in := randomInstance[volt](6, 110, 600, 1)
	solver, rng := in.solver(regress.Options{Tol: 1e-15}), rand.New(rand.NewPCG(3, 3))
	for range 12 {
		in.b = testkit.Gaussian[volt](rng, in.a.Rows)
		op, _ := in.lasso(1 - 1e-6)
		x := in.zeros()
		if must(solver.Solve(background, x, in.b, op)); countNonZeros(x) != 1 {
			t.Errorf("%d non-zeros just below λmax, want 1", countNonZeros(x))
		}
	}
}

// A working set this large has neither Anderson mixing nor conjugate gradients. Each column here shares a
// row with the next, and the answer is judged by the step that each would take alone.
func TestVeryLargeWorkingSets(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for -short")
	}
	const n = 20000
	a := vec.SparseMatrix[float64]{Rows: n + 1, Cols: n, ColStart: []int{0}}
	for j := range n {
		a.ColStart, a.RowIndex, a.Data = append(a.ColStart, 2*j+2), append(a.RowIndex, j, j+1), append(a.Data, 0.96, 0.28)
	}
	b := testkit.Gaussian[float64](rand.New(rand.NewPCG(2, 7)), n+1)
	solver := must(must(regress.NewSparseModel(a, regress.ModelOptions{})).NewSolver(regress.Options{}))
	for name, op := range map[string]ops.Operator[float64]{
		"lasso":  &ops.L1[float64]{Lambda: 0.01},
		"MCP":    &ops.MCP[float64]{Lambda: 0.01, Gamma: 5},
		"groups": &ops.GroupL2[float64]{Lambda: 0.01, Sizes: slices.Repeat([]int{2}, n/2)},
	} {
		x, r, next := make([]float64, n), slices.Clone(b), make([]float64, n)
		result := must(solver.Solve(background, x, b, op))
		for j, v := range x {
			r[j], r[j+1] = r[j]-0.96*v, r[j+1]-0.28*v
		}
		for j, v := range x {
			next[j] = v + 0.96*r[j] + 0.28*r[j+1]
		}
		op.Prox(next, next, 1)
		if step := vec.Distance(next, x); step > 1e-6*math.Sqrt(n) || countNonZeros(x) < 17000 || result.Iterations > 200 {
			t.Errorf("%s: a step of %g is left, with %d non-zeros after %d sweeps", name, step, countNonZeros(x), result.Iterations)
		}
	}
}
