// Package bdf holds the constants of the backward differentiation formulas,
// which the solver runs and the theory package analyses.
package bdf

// MaxOrder is the highest order whose formula is zero-stable.
const MaxOrder = 6

// formulas[order-1] holds exact integers over a common denominator.
var formulas = [MaxOrder]struct {
	weights           []float64
	step, denominator float64
}{
	{[]float64{1}, 1, 1},
	{[]float64{-1, 4}, 2, 3},
	{[]float64{2, -9, 18}, 6, 11},
	{[]float64{-3, 16, -36, 48}, 12, 25},
	{[]float64{12, -75, 200, -300, 300}, 60, 137},
	{[]float64{-10, 72, -225, 400, -450, 360}, 60, 147},
}

// Weights returns ξ, oldest first, in a new slice. The order is 1 to MaxOrder.
func Weights(order int) []float64 {
	formula := formulas[order-1]
	weights := make([]float64, order)
	for i, numerator := range formula.weights {
		weights[i] = numerator / formula.denominator
	}
	return weights
}

// StepFactor returns ξ̄, the proximal step that advances the flow by one unit
// of time. The order is 1 to MaxOrder.
func StepFactor(order int) float64 {
	formula := formulas[order-1]
	return formula.step / formula.denominator
}
