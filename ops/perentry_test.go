package ops_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/fault"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/opstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// An operator that is added to the package must be taken apart or refused, and
// not be mistaken for a user's.
func TestPerEntryOfEveryOperator(t *testing.T) {
	coupled := strings.Fields(`Affine Conjugate Factored GroupL2 HalfSpace Hyperplane Isotropic L0Ball L1Ball L2 L2Ball LInf
		SecondOrderCone Simplex SparseGroup Subspace TotalVariation
		BoxHalfSpace CappedSimplex Distance Ellipsoid FiniteSet Monotone Nuclear PSDCone SortedL1 Sphere`)
	rng := rand.New(rand.NewPCG(4, 4))
	for _, entry := range opstest.Catalogue[float64]() {
		const n = 600 // more than two buffers
		if op := entry.Make(rng, 9, 1).Op; slices.ContainsFunc(coupled, func(name string) bool {
			return strings.Contains(reflect.TypeOf(op).String(), "."+name+"[")
		}) {
			requireNamed(t, (&ops.PerEntry[float64]{Op: op}).Validate(9), reflect.TypeOf(op).String()+", which cannot")
			continue
		}
		op := entry.Make(rng, n, 1).Op
		p := &ops.PerEntry[float64]{Op: op, Factors: slices.Repeat([]float64{2}, n)}
		if slices.Contains([]string{"BlocksOfPenalties", "BlocksOfSets", "HingeWithLabels", "ScaledL2", "ShiftedSimplex"}, entry.Name) {
			requireNamed(t, p.Validate(n), "each entry alone")
			continue
		}
		if err := p.Validate(n); err != nil {
			t.Fatalf("%s: %v", entry.Name, err)
		}
		x := opstest.Shapes[0].Make(rng, n)
		got, want := prox(p, 0.4, x...), prox(op, 0.8, x...)
		testkit.Near(t, entry.Name, got, want, 1e-13)
		testkit.Near(t, entry.Name+": Value", []float64{p.Value(got)}, []float64{2 * op.Value(want)}, 1e-9)
	}
}

// single is a user's operator, which serves one entry at a time.
type single[T vec.Float] struct{ ops.Operator[T] }

func (s single[T]) Validate(dim int) error {
	if dim != 1 {
		return errors.New("one entry at a time")
	}
	return nil
}

// doubled is a user's operator that inherits the unexported methods of MCP.
type doubled[T vec.Float] struct{ ops.MCP[T] }

func (d *doubled[T]) Prox(dst, x []T, step T) { d.MCP.Prox(dst, x, 2*step) }
func (d *doubled[T]) Value(x []T) T           { return 2 * d.MCP.Value(x) }

func TestPerEntryCases(t *testing.T) {
	inBothTypes(t, testPerEntryCases[float32], testPerEntryCases[float64])
}

func testPerEntryCases[T vec.Float](t *testing.T) {
	type perEntry = ops.PerEntry[T]
	inf, huge := floats.Inf[T](), floats.Largest[T]()
	freeAndHeld := []T{0, inf}
	for _, c := range []struct {
		name    string
		op      perEntry
		step    T
		x, want []T
		value   T // at want
	}{
		{"the zero value", perEntry{}, 1, []T{3, -4}, []T{3, -4}, 0},
		{"no penalty", perEntry{Factors: freeAndHeld}, 1, []T{3, -4}, []T{3, 0}, 0},
		{"a step of 0", perEntry{Op: &ops.L1[T]{Lambda: 1}, Factors: freeAndHeld}, 0, []T{3, -4}, []T{3, 0}, 0},
		{"a ridge", perEntry{Op: &ops.SquaredL2[T]{Lambda: 1}, Factors: freeAndHeld}, 1, []T{3, -4}, []T{3, 0}, 0},
		{"a weight of 0", perEntry{Op: &ops.WeightedL1[T]{Lambda: 1, Weights: []T{1, 0}}, Factors: freeAndHeld}, 1, []T{3, -4}, []T{3, 0}, 0},
		{"overflow", perEntry{Op: &ops.Scaled[T]{Factor: huge, Op: &ops.ElasticNet[T]{L1: huge}}, Factors: []T{0, huge}}, huge, []T{3, -4}, []T{3, 0}, 0},
		{"Op's constraint", perEntry{Op: &ops.NonNegativeL1[T]{Lambda: 1}, Factors: []T{0, 0}}, 1, []T{3, -4}, []T{3, 0}, 0},
		{"held within, freed without", perEntry{Op: &perEntry{Factors: []T{inf}}, Factors: []T{0}}, 1, []T{3}, []T{0}, 0},
		{"held off centre", perEntry{Op: must(ops.NewShifted(&ops.L1[T]{Lambda: 1}, []T{2})), Factors: []T{inf}}, 1, []T{3}, []T{0}, 0},
		// The free prox keeps 3. Clamping it to 0.5 costs 2 + 3.125, and 0 costs 4.5.
		{"no clamping", perEntry{Op: &ops.L0[T]{Lambda: 2}, Upper: []T{0.5, 2}}, 1, []T{3, 3}, []T{0, 2}, 2},
		{"a user's L0", perEntry{Op: single[T]{&ops.L0[T]{Lambda: 2}}, Upper: []T{0.5, 2}}, 1, []T{3, 3}, []T{0, 2}, 2},
		{"a user's constraint", perEntry{Op: single[T]{&ops.NonNegativeL1[T]{Lambda: 1}}, Factors: []T{0, 2, inf}}, 1, []T{-3, 3, 3}, []T{0, 1, 0}, 2},
		{"a user's MCP", perEntry{Op: &doubled[T]{ops.MCP[T]{Lambda: 1, Gamma: 4}}, Factors: []T{1}}, 1, []T{3}, []T{2}, 3},
	} {
		if err := c.op.Validate(len(c.x)); err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		testkit.Near(t, c.name, prox(&c.op, c.step, c.x...), c.want, 0)
		testkit.Near(t, c.name+": Value", []T{c.op.Value(c.want)}, []T{c.value}, 0)
	}
	for _, p := range []perEntry{{Factors: []T{inf}}, {Op: &ops.NonNegative[T]{}, Factors: []T{0}}, {Op: single[T]{&ops.NonNegative[T]{}}, Factors: []T{0}}} {
		testkit.Near(t, "Value outside", []T{p.Value([]T{-1})}, []T{inf}, 0)
	}
}

func TestPerEntryRefusals(t *testing.T) {
	type T = float64
	type perEntry = ops.PerEntry[T]
	inf, nan, box := math.Inf(1), math.NaN(), &ops.Box[T]{Lower: 1, Upper: 2}
	nested := &ops.Blocks[T]{Parts: []ops.Block[T]{{Dim: 1, Op: box}, {Dim: 1, Op: must(ops.NewShifted(box, []T{5}))}}}
	for _, c := range []struct {
		name      string
		op        perEntry
		notFinite bool
	}{
		{"PerEntry.Factors has length 0", perEntry{Factors: []T{}}, false},
		{"PerEntry.Lower has length 1", perEntry{Lower: []T{0}}, false},
		{"PerEntry.Upper has length 3", perEntry{Upper: []T{0, 0, 0}}, false},
		{"PerEntry.Factors[1]", perEntry{Factors: []T{0, -1e-9}}, false},
		{"PerEntry.Factors[1]", perEntry{Factors: []T{0, nan}}, true},
		{"PerEntry.Lower[1]", perEntry{Lower: []T{0, nan}}, true},
		{"PerEntry.Lower[1]", perEntry{Lower: []T{0, inf}}, true},
		{"PerEntry.Upper[1]", perEntry{Upper: []T{0, nan}}, true},
		{"PerEntry.Lower[1]", perEntry{Lower: []T{0, 1}, Upper: []T{0, 0}}, false},
		{"PerEntry.Factors[1] is +Inf, which holds that entry at 0, but Lower[1] and Upper[1] are 1 and +Inf", perEntry{Factors: []T{1, inf}, Lower: []T{1, 1}}, false},
		{"PerEntry.Factors[1]", perEntry{Op: box, Factors: []T{1, inf}}, false},
		{"PerEntry.Lower[1]", perEntry{Op: box, Lower: []T{2, 3}}, false},
		{"PerEntry.Upper[1]", perEntry{Op: nested, Upper: []T{3, 3}}, false},
		{"PerEntry.Lower[0]", perEntry{Op: &perEntry{Factors: []T{inf, 1}}, Lower: []T{1, 1}}, false},
		{"MCP.Gamma", perEntry{Op: &ops.MCP[T]{}}, false},
		{"MCP is nil", perEntry{Op: (*ops.MCP[T])(nil)}, false},
		{"L1 is nil", perEntry{Op: (*ops.L1[T])(nil)}, false},
		{"Scaled.Op is nil", perEntry{Op: &ops.Scaled[T]{Factor: 1}}, false},
		{"WeightedL1.Weights", perEntry{Op: &ops.WeightedL1[T]{Weights: []T{1}}}, false},
		{"single entry", perEntry{Op: struct{ ops.Operator[T] }{&ops.WeightedL1[T]{Weights: []T{1, 1}}}}, false},
	} {
		err := c.op.Validate(2)
		requireNamed(t, err, c.name)
		if errors.Is(err, fault.ErrNotFinite) != c.notFinite {
			t.Errorf("%v: wrong about ErrNotFinite", err)
		}
	}
}

// A vector longer than the buffers on the stack, with bounds on one side.
func TestPerEntryOfLongVectors(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	const n = 700
	x, factors, bounds := testkit.Gaussian[float64](rng, n), testkit.Gaussian[float64](rng, n), testkit.Gaussian[float64](rng, n)
	vec.Mul(factors, factors, factors)
	above, below := make([]float64, n), make([]float64, n)
	for j, v := range x {
		free := math.Copysign(max(0, math.Abs(v)-factors[j]/4), v) / (1 + 2*factors[j])
		above[j], below[j] = max(free, bounds[j]), min(free, bounds[j])
	}
	net := &ops.ElasticNet[float64]{L1: 0.25, L2: 2}
	testkit.Near(t, "Lower", prox(&ops.PerEntry[float64]{Op: net, Factors: factors, Lower: bounds}, 1, x...), above, 1e-15)
	value, p := 0.0, &ops.PerEntry[float64]{Op: net, Factors: factors, Lower: bounds}
	for j, v := range above {
		value += factors[j] * (math.Abs(v)/4 + v*v)
	}
	last := append(slices.Clone(above[:n-1]), math.Nextafter(bounds[n-1], -9))
	testkit.Near(t, "Value", []float64{p.Value(above), p.Value(last)}, []float64{value, math.Inf(1)}, 1e-11)
	testkit.Near(t, "Upper", prox(&ops.PerEntry[float64]{Op: net, Factors: factors, Upper: bounds}, 1, x...), below, 1e-15)
}
