package scalarprox

import "math"

// LogSumValue returns the log-sum penalty of a number of the given magnitude.
func LogSumValue(size, lambda, theta float64) float64 {
	ratio := size / theta
	if math.IsInf(ratio, 1) {
		return lambda * math.Ln2 * (math.Log2(size) - math.Log2(theta))
	}
	return lambda * math.Log1p(ratio)
}

// MCPValue returns the minimax concave penalty of a number of the given magnitude.
func MCPValue(size, lambda, gamma float64) float64 {
	size = min(size, gamma*lambda)
	return size * (lambda - size/gamma/2)
}

// SCADValue returns the SCAD penalty of a number of the given magnitude.
func SCADValue(size, lambda, gamma float64) float64 {
	linear := min(size, lambda)
	return lambda*linear + MCPValue(size-linear, lambda, gamma-1)
}

// HuberValue returns the Huber penalty of a number of the given magnitude.
func HuberValue(size, lambda, delta float64) float64 {
	slope := min(size, delta)
	return lambda * slope * (size - slope/2)
}
