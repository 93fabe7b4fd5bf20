package operators

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/proxstep/proxstep/internal/testkit"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

const length = 1024

func contests[T vec.Float]() []contest[T] { return append(elementwise[T](length), projections[T]()...) }

func gaussian[T vec.Float](n int) []T { return testkit.Gaussian[T](rand.New(rand.NewPCG(1, 1)), n) }

// A race counts only if both sides give the same answer.
func TestPlainVersionsAgree(t *testing.T) {
	x, got, want := gaussian[float64](length), make([]float64, length), make([]float64, length)
	for _, c := range contests[float64]() {
		c.op.Prox(got, x, 1)
		c.plain(want, x)
		testkit.Near(t, c.name, got, want, 1e-14)
	}
}

// BenchmarkProx repeats one input, which lets the branch predictor learn it, and
// so favours the plain versions.
func BenchmarkProx(b *testing.B) {
	b.Run("type=float64", benchmarkProx[float64])
	b.Run("type=float32", benchmarkProx[float32])
}

func benchmarkProx[T vec.Float](b *testing.B) {
	x, dst := gaussian[T](length), make([]T, length)
	for _, c := range contests[T]() {
		b.Run("op="+c.name+"/impl=plain", func(b *testing.B) {
			for range b.N {
				c.plain(dst, x)
			}
		})
		b.Run("op="+c.name+"/impl=proxstep", func(b *testing.B) {
			for range b.N {
				c.op.Prox(dst, x, 1)
			}
		})
	}
}

// BenchmarkGrowth times the operators whose work depends on the values in x. Its
// ns/entry would rise tenfold from one length to the next for a quadratic one.
func BenchmarkGrowth(b *testing.B) {
	lengths := []int{length, 10 * length, 100 * length}
	for _, name := range []string{"Simplex", "L1Ball", "LInf", "L0Ball", "TotalVariation"} {
		for _, input := range adverseInputs {
			for _, n := range lengths {
				b.Run(fmt.Sprintf("op=%s/input=%s/n=%d", name, input.name, n), func(b *testing.B) {
					op, x, dst := searching(b, name, n), gaussian[float64](n), make([]float64, n)
					for i := range x {
						x[i] = input.entry(float64(i), float64(n), x[i])
					}
					b.ResetTimer()
					for range b.N {
						op.Prox(dst, x, 1)
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/float64(n), "ns/entry")
				})
			}
		}
	}
}

var adverseInputs = []struct {
	name  string
	entry func(i, n, noise float64) float64
}{
	{"gaussian", func(_, _, noise float64) float64 { return noise }},
	{"sorted", func(i, n, _ float64) float64 { return i / n }},
	{"constant", func(_, _, _ float64) float64 { return 0.7 }},
	{"geometric", func(i, n, _ float64) float64 { return math.Exp(-100 * i / n) }},
	// A slope this gentle makes methods that restart each segment rescan the rest.
	{"ramp", func(i, n, _ float64) float64 {
		if i == 0 || i == n-1 {
			return 4*i/(n-1) - 2
		}
		return 4 * i / (n * n)
	}},
}

func searching(b *testing.B, name string, n int) (op ops.Operator[float64]) {
	var err error
	switch name {
	case "Simplex":
		op = &ops.Simplex[float64]{Sum: 1}
	case "L1Ball":
		op = &ops.L1Ball[float64]{Radius: 1}
	case "L0Ball":
		op = &ops.L0Ball[float64]{K: n / 10}
	case "LInf":
		op, err = ops.NewLInf(n, 1.0)
	case "TotalVariation":
		op, err = ops.NewTotalVariation(n, 1.0)
	}
	if err != nil {
		b.Fatal(err)
	}
	return op
}
