package multistep_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/proxstep/proxstep/internal/bdf"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/ring"
	"github.com/proxstep/proxstep/vec"
)

// A noiseSource is a loss and a map that costs one copy and never converges, so
// that every step takes the solver's usual path.
type noiseSource struct {
	vectors [16][]float64
	calls   uint
}

func newNoiseSource(dim int) *noiseSource {
	var n noiseSource
	rng := rand.New(rand.NewPCG(1, 1))
	for i := range n.vectors {
		n.vectors[i] = testkit.Gaussian[float64](rng, dim)
	}
	return &n
}

func (n *noiseSource) Dim() int               { return len(n.vectors[0]) }
func (n *noiseSource) Lipschitz() float64     { return 1 }
func (n *noiseSource) Apply(dst, _ []float64) { n.Gradient(dst, nil) }

// Objective falls at every step, so that Anderson mixing keeps them all.
func (n *noiseSource) Objective([]float64) float64 { return -float64(n.calls) }

//go:noinline
func (n *noiseSource) Gradient(grad, _ []float64) float64 {
	n.calls++
	copy(grad, n.vectors[n.calls%16])
	return 0
}

// BenchmarkStep gives the cost of a step beyond its gradient: subtract the first
// line of each size from the others. The second is the floor for BDF(3).
func BenchmarkStep(b *testing.B) {
	for _, dim := range []int{16, 256} {
		source, x := newNoiseSource(dim), make([]float64, dim)
		b.Run(fmt.Sprintf("n=%d/gradient", dim), func(b *testing.B) {
			for b.Loop() {
				source.Gradient(x, nil)
			}
		})
		b.Run(fmt.Sprintf("n=%d/gradient+kernel", dim), func(b *testing.B) {
			history := ring.New[float64](3, dim)
			pass := vec.Step[float64]{
				Next: history.Next(), Gradient: history.Next(), Mixed: make([]float64, dim),
				History: history.History(), Weights: bdf.Weights(3),
			}
			for b.Loop() {
				source.Gradient(pass.Gradient, nil)
				vec.FusedStep(&pass)
			}
		})
		fused := mustProxGradient(b, source, &ops.L1[float64]{Lambda: 0.5}, 1)
		for _, c := range []struct {
			m      multistep.Map[float64]
			scheme multistep.Scheme
		}{
			{fused, multistep.BDF(3)}, {fused, multistep.Momentum()},
			{source, multistep.Anderson(5)}, {source, multistep.Anderson(8)},
		} {
			b.Run(fmt.Sprintf("n=%d/%v", dim, c.scheme), func(b *testing.B) {
				s := mustSolver(b, c.m, multistep.Options{Scheme: c.scheme})
				s.Reset(x)
				for b.Loop() {
					s.Step()
				}
			})
		}
	}
}

// BenchmarkOneStepSolve gives the fixed cost of Solve.
func BenchmarkOneStepSolve(b *testing.B) {
	for _, scheme := range []multistep.Scheme{multistep.BDF(1), multistep.Anderson(5)} {
		b.Run(scheme.String(), func(b *testing.B) {
			s, x := mustSolver(b, newNoiseSource(16), multistep.Options{Scheme: scheme, MaxIter: 1}), make([]float64, 16)
			for b.Loop() {
				_, _ = s.Solve(context.Background(), x)
			}
		})
	}
}

// BenchmarkLimits gives the cost of watching for cancellation and deadlines, on a
// small lasso. The variants take turns, so that they share any drift in speed.
func BenchmarkLimits(b *testing.B) {
	cancellable, cancel := context.WithCancel(context.Background())
	defer cancel()
	timed, cancelTimed := context.WithTimeout(context.Background(), time.Hour)
	defer cancelTimed()
	for _, size := range [][2]int{{16, 16}, {50, 100}} {
		b.Run(fmt.Sprintf("%dx%d", size[0], size[1]), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(2, 2))
			loss := mustLeastSquares(b, testkit.GaussianMatrix[float64](rng, size[0], size[1]), testkit.Gaussian[float64](rng, size[0]))
			s := mustSolver(b, mustProxGradient(b, loss, &ops.L1[float64]{Lambda: 1}, 0), multistep.Options{})
			x := make([]float64, size[1])
			var spent [3]time.Duration
			var result multistep.Result
			for b.Loop() {
				for i, ctx := range []context.Context{context.Background(), cancellable, timed} {
					vec.Scale(x, 0, x)
					start := time.Now()
					result, _ = s.Solve(ctx, x)
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(spent[0])/float64(b.N), "ns/op")
			b.ReportMetric(float64(result.Iterations), "steps")
			b.ReportMetric(100*(float64(spent[1])/float64(spent[0])-1), "%cancellable")
			b.ReportMetric(100*(float64(spent[2])/float64(spent[0])-1), "%deadline")
		})
	}
}

// BenchmarkOvershoot gives how late a solve of quick steps returns, beside a loop
// that does nothing but read the clock, and is late only when interrupted.
func BenchmarkOvershoot(b *testing.B) {
	const limit = 200 * time.Microsecond
	p := sensingProblems(b)[5]
	s := mustSolver(b, sensingMap[float64](b, p), multistep.Options{Scheme: multistep.BDF(1), TimeLimit: limit})
	x := make([]float64, p.Cols)
	measure := func(name string, run func(start time.Time)) {
		b.Run(name, func(b *testing.B) {
			var late []time.Duration
			for b.Loop() {
				clear(x)
				start := time.Now()
				run(start)
				late = append(late, time.Since(start)-limit)
			}
			slices.Sort(late)
			b.ReportMetric(float64(late[len(late)/2]), "ns-late-p50")
			b.ReportMetric(float64(late[len(late)*99/100]), "ns-late-p99")
		})
	}
	measure("solve", func(time.Time) { _, _ = s.Solve(context.Background(), x) })
	measure("clock", func(start time.Time) {
		for time.Since(start) < limit {
			continue
		}
	})
}
