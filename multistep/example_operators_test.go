package multistep_test

import (
	"context"
	"fmt"

	"github.com/proxstep/proxstep/linop"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// The nearest sequence that stays within [0, 10] and changes by at most 2 a step.
func ExamplePrimalDual() {
	wanted := []float64{0, 0, 9, 9, 14}
	identity, _ := linop.NewIdentity[float64](len(wanted))
	f, _ := ops.NewOperatorLeastSquares(identity, wanted)
	changes, _ := linop.NewDifference[float64](len(wanted))

	m, _ := multistep.NewPrimalDual(f, &ops.Box[float64]{Lower: 0, Upper: 10}, &ops.Box[float64]{Lower: -2, Upper: 2}, changes)
	solver, _ := multistep.New(m, multistep.Options{})
	x := make([]float64, len(wanted))
	_, err := solver.Solve(context.Background(), x)
	fmt.Printf("%.2f %v\n", x, err)
	// Output: [2.00 4.00 6.00 8.00 10.00] <nil>
}

// Five entries of a multiplication table give the sixth.
func ExampleSparseFactorization() {
	rows, cols, entries := []int{0, 0, 0, 1, 1}, []int{0, 1, 2, 0, 1}, []float64{1, 2, 3, 2, 4}
	r, _ := vec.SparseFromTriplets(2, 3, rows, cols, entries)
	m, _ := multistep.NewSparseFactorization(r, 1, 0.001)
	solver, _ := multistep.New(m, multistep.Options{})

	x := []float64{0.3, 0.8, 0.5, 0.2, 0.9} // any numbers but zeros
	_, err := solver.Solve(context.Background(), x)
	u, v := m.Factors(x)
	fmt.Printf("%.1f %v\n", vec.Dot(u.Row(1), v.Row(2)), err)
	// Output: 6.0 <nil>
}
