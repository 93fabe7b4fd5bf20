package multistep_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

const verdictSteps = 5000

// expectVerdict checks that a solve from x ends soon in the given error, and allocates nothing.
func expectVerdict[T vec.Float](t *testing.T, what string, want error, m multistep.Map[T], scheme multistep.Scheme, start []T) {
	t.Helper()
	s, x := mustSolver(t, m, multistep.Options{Scheme: scheme, MaxIter: verdictSteps}), slices.Clone(start)
	var result multistep.Result
	var err error
	allocs := testing.AllocsPerRun(2, func() {
		copy(x, start)
		result, err = s.Solve(t.Context(), x)
	})
	if !errors.Is(err, want) || errors.Is(err, multistep.ErrUnbounded) != errors.Is(err, multistep.ErrDiverged) || !vec.AllFinite(x) || allocs != 0 {
		t.Errorf("%s by %v: x = %v after %+v and %v allocations, error %v; want %v", what, scheme, x, result, allocs, err, want)
	}
}

var verdictSchemes = []multistep.Scheme{{}, multistep.BDF(1)}

// trials returns how many random problems a test has time for.
func trials(full int) int {
	if testing.Short() {
		return 1
	}
	return full
}

// A linear is the operator ⟨cost, x⟩.
type linear[T vec.Float] []T

func (c linear[T]) Prox(dst, x []T, step T) { vec.Axpy(dst, -step, c, x) }
func (c linear[T]) Value(x []T) T           { return vec.Dot(c, x) }
func (c linear[T]) Validate(int) error      { return nil }

func linearLoss[T vec.Float](cost ...T) *ops.Factored[T] {
	return built(ops.NewFactoredQuadratic(linalg.NewMatrix[T](len(cost), len(cost)), cost))
}

// singularQuadratic returns a Q with one direction of no curvature, and a c that falls
// along it by the given slope. Column j is multiplied by spread^(j/n).
func singularQuadratic[T vec.Float](rng *rand.Rand, n int, slope, spread float64) (vec.Matrix[T], []T) {
	axes := linalg.NewRowQR(testkit.GaussianMatrix[float64](rng, n, n)).Span()
	q, c := linalg.NewMatrix[float64](n, n), make([]float64, n)
	for k := range n {
		axis, curvature, along := axes.Row(k), 0.2+rng.Float64(), rng.NormFloat64()
		for j := range axis {
			axis[j] *= math.Pow(spread, float64(j)/float64(n))
		}
		if k == 0 {
			curvature, along = 0, slope
		}
		vec.Axpy(c, along, axis, c)
		for i, entry := range axis {
			vec.Axpy(q.Row(i), curvature*entry, axis, q.Row(i))
		}
	}
	return linalg.View(testkit.Convert[T](q.Data), n, n), testkit.Convert[T](c)
}

func quadraticMaps[T vec.Float](q vec.Matrix[T], c []T) map[string]multistep.Map[T] {
	f, factored := built(ops.NewQuadratic(q, c)), built(ops.NewFactoredQuadratic(q, c))
	step := 1 / max(f.Lipschitz(), 0.1)
	var entries []multistep.Block[T]
	for j := range c {
		entries = append(entries, multistep.Block[T]{Dim: 1, Minimize: func(dst, x []T, step T) {
			dst[0] = x[j] - (vec.Dot(q.Row(j), x)+c[j])/(max(0, q.Row(j)[j])+1/step)
		}})
	}
	return map[string]multistep.Map[T]{
		"blocks":           built(multistep.NewAlternatingMinimization(step, entries...)),
		"gradient":         built(multistep.NewProxGradient[T](f, nil, 0)),
		"SmoothFunc":       built(multistep.NewProxGradient[T](built(ops.NewSmoothFunc(len(c), f.Lipschitz(), f.Gradient)), nil, 0)),
		"backtracking":     built(multistep.NewProxGradient[T](unknownLipschitz[T]{f}, nil, 0)),
		"inexact":          built(multistep.NewInexactProximalPoint[T](f, nil, multistep.InexactOptions[T]{Step: step / 2, InnerSteps: 2})),
		"proximal point":   built(multistep.NewProximalPoint[T](len(c), factored, step/2)),
		"Douglas–Rachford": built(multistep.NewDouglasRachford[T](len(c), factored, &ops.L1[T]{Lambda: 1e-3}, step/2)),
	}
}

func TestUnboundedQuadratics(t *testing.T) {
	eachType(t, testUnboundedQuadratics[float32], testUnboundedQuadratics[float64])
}

func testUnboundedQuadratics[T vec.Float](t *testing.T) {
	rng := rand.New(rand.NewPCG(31, 1))
	check := func(q vec.Matrix[T], c []T) {
		t.Helper()
		for name, m := range quadraticMaps(q, c) {
			for _, scheme := range verdictSchemes {
				expectVerdict(t, name, multistep.ErrUnbounded, m, scheme, make([]T, len(c)))
			}
		}
	}
	check(linalg.View([]T{1, 0, 0, 0}, 2, 2), []T{-5, 1})
	check(linalg.View([]T{1, 0, 0, -1}, 2, 2), []T{-5, 1})
	check(linalg.View([]T{1, -1, -1, 1}, 2, 2), []T{-1, 0})
	check(linalg.NewMatrix[T](2, 2), []T{1, 2})
	slight := quadraticMaps(linalg.View([]T{1, 0, 0, 0}, 2, 2), []T{-1, -1e-8})
	for _, name := range []string{"gradient", "SmoothFunc", "proximal point"} {
		expectVerdict(t, "a slight slope, "+name, multistep.ErrUnbounded, slight[name], multistep.Scheme{}, make([]T, 2))
	}
	for range trials(3) {
		n := 2 + rng.IntN(8)
		check(singularQuadratic[T](rng, n, 1, 1))

		q, c := singularQuadratic[T](rng, n, 1, 1e6)
		expectVerdict(t, "raw units", multistep.ErrUnbounded, quadraticMaps(q, c)["gradient"], multistep.Scheme{}, make([]T, n))

		// With no slope along that direction there is a whole line of minima.
		for name, m := range quadraticMaps(singularQuadratic[T](rng, n, 0, 1)) {
			if name != "Douglas–Rachford" {
				expectVerdict(t, name, nil, m, multistep.Scheme{}, make([]T, n))
			}
		}
	}
}

func TestFarAnswersAreNotUnbounded(t *testing.T) {
	eachType(t, testFarAnswers[float32], testFarAnswers[float64])
}

func testFarAnswers[T vec.Float](t *testing.T) {
	for _, far := range []T{1e3, 1e8, T(byType[T](1e12, 1e20))} {
		wall := &ops.Box[T]{Lower: 0, Upper: far}
		slope := built(ops.NewQuadratic(linalg.View([]T{1, 0, 0, 0}, 2, 2), []T{-1, -1}))
		maps := quadraticMaps(linalg.View([]T{1, 0, 0, 1 / far}, 2, 2), []T{-1, -1})
		delete(maps, "Douglas–Rachford")
		maps["a wall"] = mustProxGradient[T](t, built(ops.NewSmoothFunc(2, 1, slope.Gradient)), wall, 0)
		maps["a wall, split"] = built(multistep.NewDouglasRachford[T](2, wall, built(ops.NewFactoredQuadratic(linalg.View([]T{1, 0, 0, 0}, 2, 2), []T{-1, -1})), 1))
		maps["two walls"] = built(multistep.NewDouglasRachford[T](2, &ops.BoxEach[T]{Lower: []T{0, 0}, Upper: []T{1, far}}, linear[T]{-1, -1}, 1))
		maps["a kink"] = built(multistep.NewProximalPoint[T](2, built(ops.NewShifted[T](&ops.L1[T]{Lambda: 1}, []T{1, far})), 1))
		for name, m := range maps {
			for _, scheme := range verdictSchemes {
				x := make([]T, 2)
				_, err := mustSolver(t, m, multistep.Options{Scheme: scheme, MaxIter: 1100}).Solve(t.Context(), x)
				if errors.Is(err, multistep.ErrUnbounded) || errors.Is(err, multistep.ErrInfeasible) {
					t.Errorf("%s at %g by %v: %v", name, far, scheme, err)
				} else if err == nil && scheme.String() == "Default" {
					nearInRatio(t, name, x, []float64{1, float64(far)}, 1e-2)
				}
			}
		}
	}
}

func TestSeparableClasses(t *testing.T) {
	eachType(t, testSeparableClasses[float32], testSeparableClasses[float64])
}

func testSeparableClasses[T vec.Float](t *testing.T) {
	const rows, cols = 40, 4
	rng := rand.New(rand.NewPCG(32, 1))
	for range trials(2) {
		for _, unit := range []T{1, 1e4} {
			a, sides, random := testkit.GaussianMatrix[T](rng, rows, cols), make([]T, rows), make([]T, rows)
			for i := range rows {
				row := a.Row(i)
				sides[i], random[i] = T(math.Copysign(1, float64(row[0]+row[1]))), T(2*(i%2)-1)
				row[0], row[2], row[3] = unit*row[0], T(max(0, 1-i%8)), 1 // a flag that only one class has
			}
			freeIntercept := &ops.WeightedL1[T]{Lambda: 1, Weights: []T{1, 1, 1, 0}}
			solve := func(what string, want error, labels []T, h ops.Operator[T]) {
				t.Helper()
				expectVerdict(t, what, want, mustProxGradient[T](t, built(ops.NewLogistic(a, labels)), h, 0), multistep.Scheme{}, make([]T, cols))
			}
			solve("separable", multistep.ErrUnbounded, sides, nil)
			solve("a flag of one class", multistep.ErrUnbounded, random, nil)
			solve("one class", multistep.ErrUnbounded, filled[T](rows, 1), freeIntercept)
			solve("one class, with groups", multistep.ErrUnbounded, filled[T](rows, 1), &ops.GroupL2[T]{Lambda: 1, Sizes: []int{3, 1}, Weights: []T{1, 0}})
			solve("penalised", nil, sides, freeIntercept)
			solve("barely penalised", nil, sides, &ops.SquaredL2[T]{Lambda: 1e-6})
			solve("bounded", nil, sides, &ops.Box[T]{Lower: -20, Upper: 20})

			// One row far out on its own side must not hide that the others overlap.
			a.Row(1)[0], a.Row(1)[2] = 1e8*unit, 1
			a.Row(3)[2] = 1
			solve("an outlier", nil, random, nil)
		}
	}
	separable := built(ops.NewLogistic(linalg.View([]T{1, 2, -1, -1, 2, -1}, 3, 2), []T{1, -1, 1}))
	expectVerdict[T](t, "separable", multistep.ErrUnbounded, mustProxGradient[T](t, separable, nil, 0), multistep.BDF(2), make([]T, 2))
	expectVerdict[T](t, "from far out", multistep.ErrUnbounded, mustProxGradient[T](t, separable, nil, 0), multistep.Scheme{}, []T{1e4, 0})
	for _, lipschitz := range []T{0, separable.Lipschitz()} {
		hidden := mustProxGradient[T](t, built(ops.NewSmoothFunc(2, lipschitz, separable.Gradient)), nil, 0)
		expectVerdict[T](t, "as a SmoothFunc", multistep.ErrUnbounded, hidden, multistep.Scheme{}, make([]T, 2))
	}
}

func TestSplittingWithoutAMinimum(t *testing.T) {
	eachType(t, testSplittingWithoutAMinimum[float32], testSplittingWithoutAMinimum[float64])
}

func testSplittingWithoutAMinimum[T vec.Float](t *testing.T) {
	infinity := floats.Inf[T]()
	// Minimise −x − y with x, y ≥ 0, and the slacks x − 2y ≤ 1 and y − x ≤ 3.
	rows := built(ops.NewAffine(linalg.View([]T{1, -2, -1, 0, -1, 1, 0, -1}, 2, 4), []T{0, 0}))
	bounds := &ops.BoxEach[T]{Lower: []T{0, 0, -infinity, -infinity}, Upper: []T{infinity, infinity, 1, 3}}
	for _, step := range []T{1e-3, 0.1, 1, 10, 1e3} {
		for _, scheme := range verdictSchemes {
			check := func(what string, want error, g, h ops.Operator[T], start ...T) {
				t.Helper()
				t.Log("step", step)
				expectVerdict[T](t, what, want, built(multistep.NewDouglasRachford(len(start), g, h, step)), scheme, start)
				expectVerdict[T](t, what+", swapped", want, built(multistep.NewDouglasRachford(len(start), h, g, step)), scheme, start)
			}
			check("−x on x ≥ 0", multistep.ErrUnbounded, linearLoss[T](-1), &ops.NonNegative[T]{}, 0)
			check("the same by hand", multistep.ErrUnbounded, linear[T]{-1}, &ops.NonNegative[T]{}, 0)
			check("slacks", multistep.ErrUnbounded, tilted[T]{rows, []T{-1, -1, 0, 0}}, bounds, 0, 0, 0, 0)

			left := &ops.BoxEach[T]{Lower: []T{-infinity, -infinity}, Upper: []T{0, infinity}}
			right := &ops.BoxEach[T]{Lower: []T{1, -infinity}, Upper: []T{infinity, infinity}}
			check("no feasible point, and a falling cost", multistep.ErrInfeasible, tilted[T]{left, []T{0, -1}}, right, 0, 0)
		}
	}
	for _, cost := range []ops.Operator[T]{linear[T]{-1}, linearLoss[T](-1)} {
		far := built(multistep.NewDouglasRachford[T](1, cost, &ops.NonNegative[T]{}, 1))
		expectVerdict[T](t, "from far out", multistep.ErrUnbounded, far, multistep.Scheme{}, []T{1e17})
	}
}

// A tilted is a linear cost on a set.
type tilted[T vec.Float] struct {
	ops.Operator[T]
	cost linear[T]
}

func (c tilted[T]) Value(x []T) T { return c.Operator.Value(x) + c.cost.Value(x) }
func (c tilted[T]) Prox(dst, x []T, step T) {
	c.cost.Prox(dst, x, step)
	c.Operator.Prox(dst, dst, step)
}

func TestPolyhedraThatDoNotMeet(t *testing.T) {
	eachType(t, testPolyhedraThatDoNotMeet[float32], testPolyhedraThatDoNotMeet[float64])
}

func testPolyhedraThatDoNotMeet[T vec.Float](t *testing.T) {
	half := func(offset T, normal ...T) ops.Operator[T] { return built(ops.NewHalfSpace(normal, offset)) }
	for _, m := range setMaps(2, half(-2, -3, 0), half(-3, 3, -1), half(1, 4, 0)) {
		for _, scheme := range verdictSchemes {
			expectVerdict(t, "three half-planes", multistep.ErrInfeasible, m, scheme, []T{9, -9})
		}
	}
	level := T(byType[T](1e5, 1e10))
	for _, m := range setMaps[T](1, &ops.Box[T]{Lower: level - 1, Upper: level}, &ops.Box[T]{Lower: level + 0.5, Upper: level + 1}) {
		if _, err := mustSolver(t, m, multistep.Options{}).Solve(t.Context(), []T{0}); err == nil {
			t.Errorf("%T: a gap passes for none at a high level", m)
		}
	}

	rng := rand.New(rand.NewPCG(33, 1))
	for range trials(4) {
		// The first equation asks for a share of what the box's furthest corner gives.
		n := 3 + rng.IntN(12)
		a, box := testkit.GaussianMatrix[T](rng, 1+rng.IntN(n/2), n), &ops.Box[T]{Lower: -1, Upper: 1}
		corner, b := make([]T, n), make([]T, a.Rows)
		for share, want := range map[T]error{0.5: nil, 0.98: nil, 1.02: multistep.ErrInfeasible, 3: multistep.ErrInfeasible} {
			for j, entry := range a.Row(0) {
				corner[j] = T(math.Copysign(float64(share), float64(entry)))
			}
			vec.MatVec(b, a, corner)
			flat := built(ops.NewAffine(a, b))
			for _, m := range append(setMaps[T](n, box, flat), built(multistep.NewDouglasRachford[T](n, box, flat, 1)), built(multistep.NewDouglasRachford[T](n, flat, box, 1))) {
				expectVerdict(t, "a box and an affine set", want, m, multistep.Scheme{}, make([]T, n))
			}
		}
	}
}
