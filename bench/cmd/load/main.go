// Load solves lassos on every core, beside a goroutine that makes garbage, and
// reports their latency and how many allocations they made.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand/v2"
	"runtime"
	"time"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

// The problem is that of examples/service, with noise.
const (
	rows, cols = 64, 256
	spikes     = 5
	noise      = 0.01
	ratio      = 0.05
	requests   = 1024
)

func main() {
	solves := flag.Int("solves", 1_000_000, "number of solves")
	limit := flag.Duration("limit", 2*time.Minute, "fail if the run takes longer")
	flag.Parse()
	log.SetFlags(0)
	if err := run(*solves, *limit); err != nil {
		log.Fatal(err)
	}
}

func run(solves int, limit time.Duration) error {
	if solves < 1 || solves > 100_000_000 {
		return errors.New("-solves must be from 1 to 100000000")
	}
	ctx, cancel := context.WithTimeout(context.Background(), limit)
	defer cancel()
	jobs, err := newJobs(ctx, runtime.GOMAXPROCS(0))
	if err != nil {
		return err
	}
	fmt.Printf("%d solves of a %d × %d lasso on %d cores, back end %s\n", solves, rows, cols, len(jobs), vec.Backend())
	r, err := measure(jobs, solves)
	if err != nil {
		return err
	}
	seconds := r.elapsed.Seconds()
	fmt.Printf("throughput   %.0f solves/s for %.1f s\n", float64(solves)/seconds, seconds)
	fmt.Printf("latency      p50 %v, p99 %v, p99.9 %v, max %v\n", r.quantile(0.5), r.quantile(0.99), r.quantile(0.999), r.quantile(1))
	fmt.Printf("garbage      %d objects, %.0f MB/s, %d collections\n", r.objects, float64(r.bytes)/1e6/seconds, r.collections)
	fmt.Printf("allocations  %d by the solves\n", r.allocations)
	if r.allocations > 0 {
		return errors.New("the solves allocated")
	}
	return nil
}

// newJobs returns a job for each of n solvers that share one model.
func newJobs(ctx context.Context, n int) ([]job, error) {
	rng := rand.New(rand.NewPCG(1, 2))
	a := vec.Matrix[float64]{Rows: rows, Cols: cols, Stride: cols, Data: make([]float64, rows*cols)}
	for i := range a.Data {
		a.Data[i] = float64(2*rng.IntN(2)-1) / math.Sqrt(rows)
	}
	measurements := make([][]float64, requests)
	for i := range measurements {
		measurements[i] = measureSpikes(rng, a)
	}
	model, err := regress.NewModel(a, regress.ModelOptions{})
	if err != nil {
		return nil, err
	}
	jobs := make([]job, n)
	for i := range jobs {
		solver, err := model.NewSolver(regress.Options{})
		if err != nil {
			return nil, err
		}
		x, penalty := make([]float64, cols), &ops.L1[float64]{}
		jobs[i] = func(request int) error {
			b := measurements[request%requests]
			lambdaMax, err := solver.LambdaMax(b)
			if err != nil {
				return err
			}
			penalty.Lambda = ratio * lambdaMax
			clear(x)
			_, err = solver.Solve(ctx, x, b, penalty)
			return err
		}
	}
	return jobs, nil
}

func measureSpikes(rng *rand.Rand, a vec.Matrix[float64]) []float64 {
	signal, b := make([]float64, cols), make([]float64, rows)
	for _, j := range rng.Perm(cols)[:spikes] {
		signal[j] = rng.NormFloat64()
	}
	vec.MatVec(b, a, signal)
	for i := range b {
		b[i] += noise * rng.NormFloat64()
	}
	return b
}
