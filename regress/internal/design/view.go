package design

import (
	"math"

	"github.com/proxstep/proxstep/internal/deadline"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// A View is a [Matrix] with a diagonal W of further weights on its rows, such as
// the curvatures of a Newton step. With an intercept its columns are centred under
// those weights. A method that takes a budget reports whether that let it finish.
//
// One goroutine may use a View, and those made from it, at a time.
type View struct {
	*Matrix
	*scratch
	weights, roots []float64 // nil if W is the identity

	offsets       []float64 // in place of the matrix's own
	level         []float64 // nil without an intercept
	weightedLevel []float64 // W·level
	total         float64   // levelᵀ·W·level
}

type scratch struct {
	byRow, byColumn []float64
	panel, band     []float64 // for Gram matrices
	one             [1]int    // a list of one column
}

// A Residual is the vector Values + pending·W·level. Adding a centred sparse column
// would touch every row, so its constant part waits in pending.
type Residual struct {
	Values  []float64
	pending float64
}

// NewView returns the view with no further weights, for Gram matrices of up to
// capacity columns. It has room for a [View.Weighted] view only if that is asked for.
func (m *Matrix) NewView(capacity int, weighted bool) *View {
	v := &View{Matrix: m, offsets: m.offsets, total: 1, scratch: &scratch{
		byRow: make([]float64, m.Rows), byColumn: make([]float64, m.Cols), band: make([]float64, gramBand*capacity),
	}}
	if weighted || !m.HasGram() {
		v.panel = make([]float64, capacity*m.storage.panelLength())
	}
	if m.Intercept {
		v.level = make([]float64, m.Rows)
		vec.Shift(v.level, v.level, 1/m.Samples.Norm)
		m.Samples.Weigh(v.level)
		v.weightedLevel = v.level
	}
	return v
}

// Weighted returns a view that shares v's scratch memory, and awaits [View.Reweight].
func (v *View) Weighted() *View {
	w := &View{Matrix: v.Matrix, scratch: v.scratch, weights: make([]float64, v.Rows), roots: make([]float64, v.Rows)}
	if v.Intercept {
		w.offsets, w.level, w.weightedLevel = make([]float64, v.Cols), v.level, make([]float64, v.Rows)
	}
	return w
}

// Weights returns the diagonal of W, or nil if that is the identity.
func (v *View) Weights() []float64 { return v.weights }

// Reweight copies weights that are positive. Each column must then pass through
// [View.Prepare] before its first use.
func (v *View) Reweight(weights []float64) {
	floats.Copy(v.weights, weights)
	if vec.Sqrt(v.roots, weights); v.level != nil {
		vec.Mul(v.weightedLevel, weights, v.level)
		v.total = vec.Dot(v.weightedLevel, v.level)
	}
}

// Prepare centres some columns under the weights. It spoils the scratch, which is as long.
func (v *View) Prepare(columns []int, scratch []float64, b *deadline.Budget) bool {
	if v.weights == nil || v.level == nil || len(columns) == 0 {
		return true
	}
	finished := v.storage.dotsOf(scratch, columns, v.weightedLevel, v.scratch, b)
	for i, j := range columns {
		v.offsets[j] = scratch[i] * v.factors[j] / v.total
	}
	return finished
}

// Curvature returns the diagonal entry of the Gram matrix for column j.
func (v *View) Curvature(j int) float64 {
	switch factor := v.factors[j]; {
	case factor == 0:
		return 0
	case v.weights == nil:
		return 1
	default:
		return v.columns.squares(j, v.weights, v.scratch)*factor*factor - v.Cancelled(j)
	}
}

// Cancelled returns what centring took off the curvature of column j. The rounding
// errors of its products are relative to the sum of the two.
func (v *View) Cancelled(j int) float64 {
	if v.offsets == nil {
		return 0
	}
	return v.offsets[j] * v.offsets[j] * v.total
}

// Centre readies r for products, once its Values are set. If the columns have
// offsets, it takes off the multiple of W·level that leaves r orthogonal to the
// level. It returns that multiple, and the product with the level that r had.
func (v *View) Centre(r *Residual) (multiple, product float64) {
	if r.pending = 0; v.offsets != nil {
		product = vec.Dot(v.level, r.Values)
		r.pending = -product / v.total
	}
	return -r.pending, product
}

// Weigh centres x, which Combine leaves centred only up to rounding. It sets r to
// W·x, and returns xᵀ·W·x.
func (v *View) Weigh(r *Residual, x []float64) float64 {
	if v.level != nil {
		vec.Axpy(x, -vec.Dot(v.weightedLevel, x)/v.total, v.level, x)
	}
	if r.pending = 0; v.weights == nil {
		floats.Copy(r.Values, x)
	} else {
		vec.Mul(r.Values, v.weights, x)
	}
	return vec.Dot(r.Values, x)
}

// Dot returns the product of column j with r.
func (v *View) Dot(j int, r *Residual) float64 { return v.finishDot(j, v.columns.dot(j, r.Values), r) }

// finishDot leaves out the offset's product with r, which is 0 since r is centred.
func (v *View) finishDot(j int, stored float64, r *Residual) float64 {
	if v.offsets == nil {
		return stored * v.factors[j]
	}
	return stored*v.factors[j] + r.pending*v.total*v.offsets[j]
}

// Add adds a multiple of W times column j to r.
func (v *View) Add(j int, multiple float64, r *Residual) {
	if v.weights == nil {
		v.columns.add(j, multiple*v.factors[j], r.Values)
	} else {
		v.columns.addWeighted(j, multiple*v.factors[j], r.Values, v.weights, v.scratch)
	}
	if v.offsets != nil {
		r.pending -= multiple * v.offsets[j]
	}
}

// Dots sets dst to the products of all columns with r.
func (v *View) Dots(dst []float64, r *Residual, b *deadline.Budget) bool {
	if !v.storage.dots(dst, r.Values, v.scratch, b) {
		return false
	}
	if vec.Mul(dst, dst, v.factors); v.offsets != nil {
		vec.Axpy(dst, r.pending*v.total, v.offsets, dst)
	}
	return true
}

// DotsOf sets dst[i] to the product of columns[i] with r.
func (v *View) DotsOf(dst []float64, columns []int, r *Residual, b *deadline.Budget) bool {
	finished := v.storage.dotsOf(dst[:len(columns)], columns, r.Values, v.scratch, b)
	for i, j := range columns {
		dst[i] = v.finishDot(j, dst[i], r)
	}
	return finished
}

// Combine adds multiples[i] times columns[i] to dst, without W.
func (v *View) Combine(dst, multiples []float64, columns []int, b *deadline.Budget) bool {
	stored := v.byColumn[:len(columns)]
	for i, j := range columns {
		stored[i] = multiples[i] * v.factors[j]
	}
	if v.offsets != nil {
		var offset float64
		for i, j := range columns {
			offset += multiples[i] * v.offsets[j]
		}
		vec.Axpy(dst, -offset, v.level, dst)
	}
	return v.storage.combine(dst, stored, columns, v.scratch, b)
}

// Recentring returns how much more of the level is taken off column j than with no
// further weights.
func (v *View) Recentring(j int) float64 {
	switch {
	case v.offsets == nil:
		return 0
	case v.Matrix.offsets == nil:
		return v.offsets[j]
	default:
		return v.offsets[j] - v.Matrix.offsets[j]
	}
}

// PreciseDot is Dot with a sum in twice the working precision, in scalar code. It
// serves any storage, and spoils the scratch, which has an entry for each row.
func (v *View) PreciseDot(j int, r *Residual, scratch []float64) float64 {
	floats.Clear(scratch)
	one, column := v.byColumn[:1], v.scratch.one[:]
	one[0], column[0] = 1, j
	v.storage.combine(scratch, one, column, v.scratch, nil)
	var sum, lost float64
	for i, entry := range scratch {
		if entry == 0 {
			continue
		}
		product := float64(entry * r.Values[i]) // the conversion forbids fusing
		next := sum + product
		added := next - sum
		lost += math.FMA(entry, r.Values[i], -product) + (sum - (next - added)) + (product - added)
		sum = next
	}
	return v.finishDot(j, sum+lost, r)
}
