package linalg

import "github.com/proxstep/proxstep/vec"

// smallBlock is the most entries for which loops in Go beat the calls of three kernels.
const smallBlock = 144

// reflectShortRows is reflectRows for a small block. It takes two rows at a time, since
// each addition waits for the one before it. An odd last row is paired with itself.
func reflectShortRows(a *vec.Matrix[float64], v []float64) {
	for i := 0; i < a.Rows; i += 2 {
		x, y := a.Data[i*a.Stride:][:len(v)], a.Data[min(i+1, a.Rows-1)*a.Stride:][:len(v)]
		var alongX, alongY float64
		for j, entry := range v {
			alongX, alongY = alongX+entry*x[j], alongY+entry*y[j]
		}
		for j, entry := range v {
			x[j], y[j] = x[j]-alongX*entry, y[j]-alongY*entry
		}
	}
}

// reflectSmallSymmetric is reflectBoth for a small block, with w as scratch. It reads and
// writes only the upper triangle, which is all that the smaller blocks within it need.
func reflectSmallSymmetric(a *vec.Matrix[float64], v, w []float64) {
	w = w[:len(v)]
	half := 0.0
	for i := len(v) - 1; i >= 0; i-- {
		row, entry, along := a.Data[i*a.Stride:][:len(v)], v[i], 0.0
		for j := i + 1; j < len(row); j++ {
			along, w[j] = along+row[j]*v[j], w[j]+row[j]*entry
		}
		w[i] = along + row[i]*entry
		half += entry * (along + row[i]*entry/2)
	}
	for i := len(v) - 1; i >= 0; i-- {
		row, entry, other := a.Data[i*a.Stride:][:len(v)], v[i], half*v[i]-w[i]
		w[i] = other
		for j := i; j < len(row); j++ {
			row[j] += entry*w[j] + other*v[j]
		}
	}
}
