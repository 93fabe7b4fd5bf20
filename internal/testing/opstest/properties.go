package opstest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// A trial is one operator at one point.
type trial[T vec.Float] struct {
	testing.TB
	Case[T]
	kind   Kind
	rng    *rand.Rand
	name   string
	x, got []T
	step   T
	// rounding is the relative error allowed, and size what it is relative to.
	rounding, size float64
}

// Check holds the member of the entry that the seed draws to every property of
// its prox at x. The entries of x are at most 1e9 in magnitude.
func Check[T vec.Float](t testing.TB, entry Entry[T], seed uint64, x []float64, step float64) {
	t.Helper()
	c := newTrial(t, entry, seed, x, step)
	c.ignoresDestination()
	c.matchesSlowProx()
	c.matchesSlowValue()
	c.beatsRivals()
	if c.kind.convex() {
		c.isFirmlyNonexpansive()
	}
	if c.kind.set() {
		c.projects()
	}
	c.keepsNaN()
}

func newTrial[T vec.Float](t testing.TB, entry Entry[T], seed uint64, x []float64, step float64) *trial[T] {
	t.Helper()
	n := len(x)
	c := &trial[T]{
		TB: t, kind: entry.Kind, rng: newRand(seed), x: testkit.Convert[T](x), step: T(step),
		name:     fmt.Sprintf("%s, seed %d, length %d, step %v", entry.Name, seed, n, step),
		rounding: 4 * float64(n+16) * testkit.Epsilon[T](),
	}
	c.Case = entry.Make(c.rng, n, 1)
	if err := c.Op.Validate(n); err != nil {
		t.Fatalf("%s: %v", c.name, err)
	}
	c.got = c.prox(c.x)
	c.size = 1 + norm(x) + norm(widen(c.got))
	return c
}

func widen[T vec.Float](x []T) []float64 { return testkit.Convert[float64](x) }

func (c *trial[T]) prox(x []T) []T {
	dst := make([]T, len(x))
	c.Op.Prox(dst, x, c.step)
	return dst
}

func (c *trial[T]) slowProx(x []float64) []float64 { return c.Prox(x, float64(c.step)) }

// perturbed returns x with one entry or all moved by about the given distance.
func (c *trial[T]) perturbed(x []T, distance float64) []T {
	y, all := slices.Clone(x), c.rng.IntN(2) == 0
	chosen := c.rng.IntN(max(1, len(x)))
	for i := range y {
		if all || i == chosen {
			y[i] += T(distance * c.rng.NormFloat64())
		}
	}
	return y
}

func (c *trial[T]) ignoresDestination() {
	input, dirty := slices.Clone(c.x), slices.Repeat([]T{floats.NaN[T]()}, len(c.x))
	c.Op.Prox(dirty, input, c.step)
	testkit.Near(c, c.name+": into a used dst", dirty, c.got, 0)
	testkit.Near(c, c.name+": the input afterwards", input, c.x, 0)
	c.Op.Prox(input, input, c.step)
	testkit.Near(c, c.name+": in place", input, c.got, 0)
}

func (c *trial[T]) matchesSlowProx() {
	x, allowed := widen(c.x), c.rounding*c.size
	if c.kind != NonconvexPenalty {
		testkit.Near(c, c.name+": against the slow version", widen(c.got), c.slowProx(x), allowed)
		return
	}
	// Rounding may move a jump. These proxes are monotone, so inputs on either
	// side of x bracket the answer.
	inner, outer := c.slowProx(times(1-c.rounding, x)), c.slowProx(times(1+c.rounding, x))
	for i, v := range widen(c.got) {
		slack := c.rounding * (math.Abs(x[i]) + c.shift)
		if !(min(inner[i], outer[i])-slack <= v && v <= max(inner[i], outer[i])+slack) {
			c.Fatalf("%s: prox of %v is %v, want from %v to %v", c.name, x[i], v, inner[i], outer[i])
		}
	}
}

func (c *trial[T]) matchesSlowValue() {
	if value := c.Op.Value(c.got); !floats.Finite(value) {
		c.Fatalf("%s: Value of the prox is %v", c.name, value)
	}
	if c.Value == nil {
		return
	}
	for _, x := range [][]T{c.x, c.got} {
		got, want := float64(c.Op.Value(x)), c.Value(widen(x))
		// Rounding x alone moves the value by its slope, which is near 1 for a norm
		// and near the root of the value for a sum of squares.
		slope := 1 + math.Sqrt(math.Abs(want))
		if !testkit.Within(got, want, 4*c.rounding*(math.Abs(want)+slope*c.size)) {
			c.Fatalf("%s: Value is %v, want %v", c.name, got, want)
		}
	}
}

func (c *trial[T]) objective(u []T) float64 {
	value := float64(c.Op.Value(u))
	if math.IsInf(value, 1) {
		return value
	}
	gap := distance(widen(u), widen(c.x))
	return float64(c.step)*value + gap*gap/2
}

func (c *trial[T]) beatsRivals() {
	rivals := [][]T{c.x, make([]T, len(c.x))}
	for _, reach := range []float64{1e-4, 1e-2, 0.3, 3} {
		// The prox of another point is a rival that lies in the domain.
		rivals = append(rivals, c.perturbed(c.got, reach), c.prox(c.perturbed(c.x, reach)))
	}
	best := c.objective(c.got)
	allowed := 4 * c.rounding * (math.Abs(best) + c.size*(1+distance(widen(c.got), widen(c.x))))
	for i, rival := range rivals {
		if objective := c.objective(rival); !(objective >= best-allowed) {
			c.Fatalf("%s: rival %d has objective %v, below %v", c.name, i, objective, best)
		}
	}
}

// isFirmlyNonexpansive checks ‖p(x) − p(y)‖² ≤ ⟨p(x) − p(y), x − y⟩.
func (c *trial[T]) isFirmlyNonexpansive() {
	for _, reach := range []float64{0.01, 2} {
		y := c.perturbed(c.x, reach)
		in, out := minus(widen(y), widen(c.x)), minus(widen(c.prox(y)), widen(c.got))
		noise := c.rounding * (c.size + norm(in))
		if excess := dot(out, minus(out, in)); !(excess <= noise*(norm(in)+noise)) {
			c.Fatalf("%s: firm non-expansiveness fails by %v", c.name, excess)
		}
	}
}

func (c *trial[T]) projects() {
	if value := c.Op.Value(c.got); value != 0 {
		c.Fatalf("%s: Value of the projection is %v", c.name, value)
	}
	testkit.Near(c, c.name+": projected twice", c.prox(c.got), c.got, c.rounding*(1+norm(widen(c.got))))
	gap := distance(widen(c.got), widen(c.x))
	if value := float64(c.Op.Value(c.x)); gap > 4*c.rounding*c.size && !math.IsInf(value, 1) {
		c.Fatalf("%s: Value is %v at a distance of %v", c.name, value, gap)
	}
}

func (c *trial[T]) keepsNaN() {
	if len(c.x) == 0 {
		return
	}
	x, i := slices.Clone(c.x), c.rng.IntN(len(c.x))
	x[i] = floats.NaN[T]()
	if got, value := c.prox(x)[i], c.Op.Value(x); !floats.IsNaN(got) || !floats.IsNaN(value) {
		c.Fatalf("%s: a NaN in entry %d became %v, with Value %v", c.name, i, got, value)
	}
}

// checkExtremeScales repeats a problem in units near each end of T's range,
// where squares overflow or underflow.
func checkExtremeScales[T vec.Float](t *testing.T, entry Entry[T], seed uint64, n int) {
	t.Helper()
	scales := []T{floats.Choose[T](0x1p115, 0x1p1011), floats.Choose[T](0x1p-110, 0x1p-1000)}
	if entry.Unitless {
		return
	}
	if entry.Narrow {
		scales = []T{0x1p40, 0x1p-40}
	}
	c := newTrial(t, entry, seed, Shapes[0].Make(newRand(seed), n), 0.5)
	for _, scale := range scales {
		op, y := entry.Make(newRand(seed), n, scale).Op, make([]T, n)
		vec.Scale(y, scale, c.x)
		op.Prox(y, y, c.step)
		if value := op.Value(y); entry.Kind.set() && value != 0 {
			t.Fatalf("%s, scale %v: Value of the projection is %v", c.name, scale, value)
		}
		vec.Scale(y, 1/scale, y)
		testkit.Near(t, fmt.Sprintf("%s, scale %v", c.name, scale), y, c.got, c.rounding*c.size)
	}
}

// checkMechanics covers allocation, infinite input and a programmer's slips.
func checkMechanics[T vec.Float](t *testing.T, entry Entry[T], seed uint64, n int) {
	t.Helper()
	c := newTrial(t, entry, seed, Shapes[0].Make(newRand(seed), n), 0.5)
	dst := make([]T, n)
	testkit.NoAllocs(t, c.name, func() {
		c.Op.Prox(dst, c.x, c.step)
		c.Op.Prox(dst, dst, c.step)
		c.Op.Value(c.x)
		_ = c.Op.Validate(n)
	})
	if n < 2 {
		return
	}

	// What an infinity turns into is not specified, but the calls must return.
	copy(dst, c.x)
	dst[n/2] = floats.Inf[T]()
	c.Op.Value(dst)
	c.Op.Prox(dst, dst, c.step)
	testkit.Near(t, c.name+": after an infinite input", c.prox(c.x), c.got, 0)

	memory := append(slices.Clone(c.x), 1)
	before := slices.Clone(memory)
	for slip, call := range map[string]func(){
		"a longer dst":    func() { c.Op.Prox(memory, c.x, c.step) },
		"a shorter dst":   func() { c.Op.Prox(memory[:n-1], c.x, c.step) },
		"partial overlap": func() { c.Op.Prox(memory[1:], memory[:n], c.step) },
	} {
		if !panics(call) || !slices.Equal(memory, before) {
			t.Fatalf("%s: %s must panic before any write", c.name, slip)
		}
	}
}

func panics(call func()) (panicked bool) {
	defer func() { panicked = recover() != nil }()
	call()
	return false
}
