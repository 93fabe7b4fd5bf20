package design

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A Residual is the vector Values + pending·W·level. Adding a column that has an
// offset would touch every row, so its constant part waits in pending.
type Residual struct {
	Values  []float64
	pending *float64
}

// ResidualLength returns how many numbers a residual of so many rows takes.
func ResidualLength(rows int) int { return rows + 1 }

// ResidualIn returns the residual that is stored in x. Sums and multiples of such
// slices hold the sums and multiples of their residuals.
func ResidualIn(x []float64) Residual { return Residual{x[:len(x)-1], &x[len(x)-1]} }

// NewResidual returns a residual of zeros.
func NewResidual(rows int) Residual { return ResidualIn(make([]float64, ResidualLength(rows))) }

// Clear sets r to 0.
func (r *Residual) Clear() {
	floats.Clear(r.Values)
	*r.pending = 0
}

// Subtract takes another residual off r.
func (r *Residual) Subtract(other *Residual) {
	vec.Axpy(r.Values, -1, other.Values, r.Values)
	*r.pending -= *other.pending
}
