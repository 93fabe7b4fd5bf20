package interior

import (
	"math"

	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/qp/internal/model"
	"github.com/proxstep/proxstep/vec"
)

// A denseSystem eliminates the rows first, and factorises P + Aᵀ·stiffness·A.
type denseSystem struct {
	factors       linalg.LDL
	band, product []float64
	scratch       []float64
}

const (
	// Aᵀ·A is summed over bands of rows, and each pass gives productRows of its own rows.
	bandRows, productRows = 64, 16
	// productSpeedup is how much quicker a matrix product is than one with a vector.
	productSpeedup = 3
)

// denseWork is the cost of a factorisation, in multiply-adds of a matrix product.
func denseWork(p *model.Model) float64 {
	n := float64(p.N)
	return n * (n + 4*productRows) * (n/6 + float64(p.M)/2)
}

func (d *denseSystem) reserve(arena *linalg.Arena, p *model.Model) {
	d.factors.Reserve(arena, p.N)
	d.band = linalg.Take[float64](arena, min(bandRows, p.M, p.N)*p.N)
	d.product, d.scratch = linalg.Take[float64](arena, min(productRows, p.N)*p.N), linalg.Take[float64](arena, p.N+p.M)
}

func (d *denseSystem) factor(s *system) {
	m, p := s.m, s.m.p
	d.factors.Reset(p.N)
	copy(d.factors.Floors, s.floors)
	for j, unit := range m.Scale.Variables {
		row, given := d.factors.Matrix.Row(j)[j:], d.scratch[:p.N]
		p.P.CopyRow(given, j)
		vec.Mul(row, given[j:], m.Scale.Variables[j:])
		vec.Scale(row, m.weight*unit, row)
		row[0] = s.diagonal[j]
	}
	rows := 0
	for i := range p.M {
		if stiffness := m.stiffness[p.N+i]; stiffness != 0 {
			row := d.band[rows*p.N:][:p.N]
			p.A.CopyRow(row, i)
			vec.Mul(row, row, m.Scale.Variables)
			vec.Scale(row, m.Scale.Constraints[p.N+i]*math.Sqrt(stiffness), row)
			rows++
		}
		if rows*p.N == len(d.band) || rows > 0 && i == p.M-1 {
			if !d.addBand(m, rows) {
				return
			}
			rows = 0
		}
	}
	d.factors.Factor(m.budget)
}

// addBand adds the Gram matrix of the band's columns, and reports whether the budget lasted.
func (d *denseSystem) addBand(m *Method, rows int) bool {
	n := m.p.N
	for top := 0; top < n; top += productRows {
		height := min(productRows, n-top)
		right := vec.Matrix[float64]{Rows: rows, Cols: n - top, Stride: n, Data: d.band[top:]}
		left, product := right, linalg.View(d.product, height, n-top)
		left.Cols = height
		vec.MatTransMul(product, left, right)
		for k := range height {
			row := d.factors.Matrix.Row(top + k)[top+k:]
			vec.Axpy(row, 1, product.Row(k)[k:], row)
		}
		if !m.budget.Spend(rows * height * (n - top)) {
			return false
		}
	}
	return true
}

func (d *denseSystem) solve(s *system, b []float64) {
	n := s.m.p.N
	top, bottom, scratch := b[:n], b[n:], d.scratch[n:]
	vec.Div(scratch, bottom, s.diagonal[n:])
	s.m.mulATrans(d.scratch[:n], scratch)
	vec.Axpy(top, -1, d.scratch[:n], top)
	d.factors.Solve(top)
	s.m.mulA(scratch, top)
	vec.Axpy(bottom, -1, scratch, bottom)
	vec.Div(bottom, bottom, s.diagonal[n:])
}
