// Consumer stands for a user's program. .ci/install builds it in a module of its
// own, and .ci/cross builds it as a plugin.
package main

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/vec"
)

func main() {
	if err := Check(); err != nil {
		log.Fatal(err)
	}
}

// Check solves a lasso with A = 2I in two ways, and compares each answer with
// the closed form: the soft threshold of b/2 at λ/4.
func Check() error {
	const n = 101 // enough for a kernel's main loop and its tail
	a := vec.Matrix[float64]{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
	b := make([]float64, n)
	for i := range b {
		a.Data[i*n+i] = 2
		b[i] = float64(i - n/2)
	}
	penalty := &ops.L1[float64]{Lambda: 10}

	for _, solve := range []solveFunc{byProxGradient, byRegress} {
		x := make([]float64, n)
		if err := solve(x, a, b, penalty); err != nil {
			return err
		}
		for i, got := range x {
			want := math.Copysign(max(math.Abs(b[i])/2-penalty.Lambda/4, 0), b[i])
			if !(math.Abs(got-want) <= 1e-3) {
				return fmt.Errorf("x[%d] = %g, want %g", i, got, want)
			}
		}
	}
	fmt.Println("ok  solved a lasso on", vec.Backend())
	return nil
}

type solveFunc func(x []float64, a vec.Matrix[float64], b []float64, penalty ops.Operator[float64]) error

func byProxGradient(x []float64, a vec.Matrix[float64], b []float64, penalty ops.Operator[float64]) error {
	loss, err := ops.NewLeastSquares(a, b)
	if err != nil {
		return err
	}
	step, err := multistep.NewProxGradient(loss, penalty, 0)
	if err != nil {
		return err
	}
	solver, err := multistep.New(step, multistep.Options{Scheme: multistep.BDF(3), Tol: 1e-10})
	if err != nil {
		return err
	}
	_, err = solver.Solve(context.Background(), x)
	return err
}

func byRegress(x []float64, a vec.Matrix[float64], b []float64, penalty ops.Operator[float64]) error {
	model, err := regress.NewModel(a, regress.ModelOptions{})
	if err != nil {
		return err
	}
	solver, err := model.NewSolver(regress.Options{Tol: 1e-11})
	if err != nil {
		return err
	}
	_, err = solver.Solve(context.Background(), x, b, penalty)
	return err
}
