package multistep_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// runToTheEnd solves from x with the default options.
func runToTheEnd(m multistep.Map[float64], x []float64) {
	solver, err := multistep.New(m, multistep.Options{})
	if err != nil {
		log.Fatal(err)
	}
	if _, err := solver.Solve(context.Background(), x); err != nil {
		log.Fatal(err)
	}
}

// Two planes share a line, and the limit is its nearest point to the start.
func ExampleAlternatingProjections() {
	first, err := ops.NewSubspace(vec.Matrix[float64]{Rows: 3, Cols: 2, Stride: 2, Data: []float64{
		1, 0,
		1, 0,
		1, 1,
	}})
	if err != nil {
		log.Fatal(err)
	}
	second, err := ops.NewSubspace(vec.Matrix[float64]{Rows: 3, Cols: 2, Stride: 2, Data: []float64{
		1, 0.1,
		1, 0,
		1, 1,
	}})
	if err != nil {
		log.Fatal(err)
	}
	m, err := multistep.NewAlternatingProjections[float64](3, first, second)
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{1, 2, 6}
	runToTheEnd(m, x)
	fmt.Printf("%.3f\n", x)
	// Output: [3.000 3.000 3.000]
}

// For two lines, ρ is the squared sine of the angle between them.
func ExampleEstimateRho() {
	lineAlong := func(direction ...float64) ops.Operator[float64] {
		s, err := ops.NewSubspace(vec.Matrix[float64]{Rows: 2, Cols: 1, Stride: 1, Data: direction})
		if err != nil {
			log.Fatal(err)
		}
		return s
	}
	rho, err := multistep.EstimateRho(2, lineAlong(1, 0), lineAlong(7, 1))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(multistep.TwoStep(rho))
	// Output: TwoStep(0.02)
}

// The nearest weights that sum to 1 with none above 0.4.
func ExampleDykstra() {
	m, err := multistep.NewDykstra[float64](4, &ops.Simplex[float64]{Sum: 1}, &ops.Box[float64]{Upper: 0.4})
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{2, 0.5, 0.3, -1}
	runToTheEnd(m, x)
	fmt.Printf("%.3f\n", x)
	// Output: [0.400 0.400 0.200 0.000]
}

// Basis pursuit: the solution of A·x = b with the least ℓ1 norm.
func ExampleDouglasRachford() {
	a := vec.Matrix[float64]{Rows: 2, Cols: 3, Stride: 3, Data: []float64{
		1, 0, 1,
		0, 1, 1,
	}}
	solutions, err := ops.NewAffine(a, []float64{3, 2})
	if err != nil {
		log.Fatal(err)
	}
	m, err := multistep.NewDouglasRachford[float64](3, &ops.L1[float64]{Lambda: 1}, solutions, 1)
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 3)
	runToTheEnd(m, x)
	fmt.Printf("%.3f\n", x)
	// Output: [1.000 0.000 2.000]
}

// The line that best fits three points. Its matrix is factorised once.
func ExampleProximalPoint() {
	a := vec.Matrix[float64]{Rows: 3, Cols: 2, Stride: 2, Data: []float64{
		1, 0,
		1, 1,
		1, 2,
	}}
	loss, err := ops.NewFactoredLeastSquares(a, []float64{1, 2, 6})
	if err != nil {
		log.Fatal(err)
	}
	m, err := multistep.NewProximalPoint[float64](2, loss, 10)
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 2)
	runToTheEnd(m, x)
	fmt.Printf("intercept %.3f, slope %.3f\n", x[0], x[1])
	// Output: intercept 0.500, slope 2.500
}

// A lasso, with four inner steps for each proximal step.
func ExampleInexactProximalPoint() {
	a := vec.Matrix[float64]{Rows: 2, Cols: 2, Stride: 2, Data: []float64{
		2, 0,
		0, 1,
	}}
	loss, err := ops.NewLeastSquares(a, []float64{4, 0.5})
	if err != nil {
		log.Fatal(err)
	}
	m, err := multistep.NewInexactProximalPoint[float64](loss, &ops.L1[float64]{Lambda: 1},
		multistep.InexactOptions[float64]{Step: 1, InnerSteps: 4})
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 2)
	runToTheEnd(m, x)
	fmt.Printf("%.3f\n", x)
	// Output: [1.750 0.000]
}

// The flow of ½x² is ẋ = −x. Three exact values start the formula of order 3.
func ExampleFlow() {
	const timeStep = 1.0 / 64
	flow, err := multistep.NewFlow[float64](1, &ops.ElasticNet[float64]{L2: 1}, 3, timeStep)
	if err != nil {
		log.Fatal(err)
	}
	err = flow.Reset([]float64{1}, []float64{math.Exp(-timeStep)}, []float64{math.Exp(-2 * timeStep)})
	for err == nil && flow.Time() < 1 {
		err = flow.Step()
	}
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("x(1) = %.5f, 1/e = %.5f\n", flow.X()[0], 1/math.E)
	// Output: x(1) = 0.36788, 1/e = 0.36788
}

// Minimising ½(a − 1)² + ½(b − 4)² + ½(a − b)², one variable at a time.
func ExampleAlternatingMinimization() {
	block := func(own, other int, target float64) multistep.Block[float64] {
		return multistep.Block[float64]{Dim: 1, Minimize: func(dst, x []float64, step float64) {
			dst[0] = (target + x[other] + x[own]/step) / (2 + 1/step)
		}}
	}
	m, err := multistep.NewAlternatingMinimization(5, block(0, 1, 1), block(1, 0, 4))
	if err != nil {
		log.Fatal(err)
	}
	x := make([]float64, 2)
	runToTheEnd(m, x)
	fmt.Printf("%.3f\n", x)
	// Output: [2.000 3.000]
}

// A matrix of rank 1 is a column times a row.
func ExampleFactorization() {
	r := vec.Matrix[float64]{Rows: 2, Cols: 3, Stride: 3, Data: []float64{
		1, 2, 3,
		2, 4, 6,
	}}
	m, err := multistep.NewFactorization(r, 1, 0)
	if err != nil {
		log.Fatal(err)
	}
	x := []float64{0.3, -0.8, 0.5, 0.1, 0.9} // any but zeros
	runToTheEnd(m, x)

	u, v := m.Factors(x)
	product := vec.Matrix[float64]{Rows: 2, Cols: 3, Stride: 3, Data: make([]float64, 6)}
	vec.MatMulTrans(product, u, v)
	fmt.Printf("%.3f\n", product.Data)
	// Output: [1.000 2.000 3.000 2.000 4.000 6.000]
}
