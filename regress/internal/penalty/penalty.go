// Package penalty translates an operator of package ops into what a solver needs
// of it, on the normalised coefficients u of a [design.Matrix].
//
// A penalty is a sum over parts of u. Most coefficients stand alone: each has
// bounds, and either an ℓ1 and a ridge weight or a curve. The others belong to a
// [Block], such as a group.
//
// A correlation is an entry of the negative gradient of the loss.
package penalty

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/scalarprox"
	"github.com/proxstep/proxstep/regress/internal/design"
	"github.com/proxstep/proxstep/vec"
)

// A Penalty is the translation of one operator. One goroutine may use it at a time.
type Penalty struct {
	Traits

	// Widths holds the size of correlation that is sure to leave each coefficient
	// at 0, unless it is in a block that joins a working set whole. Where there is
	// no curve, that is the ℓ1 weight.
	Widths []float64

	matrix       *design.Matrix
	size         float64 // by which the response was divided
	inverseSize  float64
	ridge        []float64 // the weight of ½u²
	lower, upper []float64 // in the user's units
	factors      []float64 // the multiple of a curve, or the gain of a column in a block

	partOf    []int32 // k+1 for blocks[k], −k−1 for curves[k], and otherwise 0
	blocks    []Block
	curves    []scalarprox.Penalty
	standing  []int   // the blocks that need attention even where they are 0
	curvature float64 // for which the widths hold
	step      Step    // scratch
	piece     Piece   // scratch
}

// Traits tell a solver what it need not look for.
type Traits struct {
	Lasso          bool // it has only ℓ1 weights
	Convex         bool // it is known to be convex, and its conjugate is known too
	Free           bool // some coefficient can grow without bound at no cost
	HasUnpenalised bool // a multiple of it leaves some coefficient as it is
	NonNegative    bool // every lower bound is 0
	ExcludesZero   bool // 0 may lie outside its domain
	HasForeign     bool // some operator is known only by its methods
	HasBlocks      bool
	MeanJoining    int // how many columns join a working set at once

	ridged, bounded, hasCurves bool
}

func (p *Penalty) init(m *design.Matrix) {
	vector := func() []float64 { return make([]float64, m.Cols) }
	*p = Penalty{
		matrix: m, Widths: vector(), ridge: vector(), lower: vector(), upper: vector(), factors: vector(),
		partOf: make([]int32, m.Cols), blocks: make([]Block, 0, m.Cols), curves: make([]scalarprox.Penalty, 0, m.Cols),
		standing: make([]int, 0, m.Cols),
		step:     Step{Columns: make([]int, m.Cols), From: vector(), To: vector(), Force: vector(), Metric: vector()},
	}
	p.bounded = true // so that reset fills the bounds in
}

// reset makes p the penalty 0. It clears only what the last one used.
func (p *Penalty) reset(size float64) {
	floats.Clear(p.Widths)
	if p.ridged {
		floats.Clear(p.ridge)
	}
	if p.bounded {
		fill(p.lower, math.Inf(-1))
		fill(p.upper, math.Inf(1))
	}
	if p.HasBlocks || p.hasCurves {
		clear(p.partOf)
	}
	p.Traits, p.size, p.inverseSize, p.curvature = Traits{Convex: true}, size, 1/size, 0
	p.blocks, p.curves, p.standing = p.blocks[:0], p.curves[:0], p.standing[:0]
}

func fill(dst []float64, v float64) {
	floats.Clear(dst)
	vec.Shift(dst, dst, v)
}

// finish works out the traits that depend on all the parts together.
func (p *Penalty) finish(mayBeFree bool) {
	units := len(p.Widths)
	for k := range p.blocks {
		if b := &p.blocks[k]; b.Joining == Whole {
			units -= b.End - b.First - 1
		}
	}
	p.MeanJoining, p.NonNegative = len(p.Widths)/units, p.bounded && p.lower[0] == 0 && vec.NormInf(p.lower) == 0
	p.Lasso, p.Free, p.HasUnpenalised = !p.ridged && !p.bounded && !p.hasCurves && !p.HasBlocks, false, false
	for j := 0; (mayBeFree || p.HasBlocks) && !p.Free && j < len(p.Widths); j++ {
		if !p.isPenalised(j) {
			p.HasUnpenalised, p.Free = true, p.partOf[j] == 0 && math.IsInf(p.upper[j]-p.lower[j], 1)
		}
		if b := p.BlockAt(j); b != nil {
			j = b.End - 1
		}
	}
}

// Normaliser returns the factor that turns xⱼ into uⱼ.
func (p *Penalty) Normaliser(j int) float64 { return p.matrix.Norms[j] * p.inverseSize }

// Floor returns a lower bound on the penalty.
func (p *Penalty) Floor() float64 {
	if p.HasForeign { // which may be negative, as a linear term is
		return math.Inf(-1)
	}
	return 0
}

// Value returns the penalty at a feasible u that is 0 outside the given columns.
func (p *Penalty) Value(u []float64, columns []int) (total float64) {
	if p.Lasso {
		for _, j := range columns {
			if u[j] != 0 {
				total += p.Widths[j] * math.Abs(u[j])
			}
		}
		return total
	}
	var first, end int // of the block that was counted last
	for _, j := range columns {
		if u[j] == 0 || first <= j && j < end {
			continue
		}
		if b := p.BlockAt(j); b == nil {
			total += p.entryValue(j, u[j])
		} else if b.Joining == Whole && b.leads(j, u) {
			total, first, end = total+b.kind.value(p, b, u), b.First, b.End
		}
	}
	for _, k := range p.standing {
		b := &p.blocks[k]
		total += b.kind.value(p, b, u)
	}
	return total
}

// Project moves u to a feasible point nearby.
func (p *Penalty) Project(u []float64) {
	if p.ExcludesZero || p.bounded && vec.NormInf(u) > 0 {
		for j, v := range u {
			u[j] = p.Clamp(j, v)
		}
	}
	for k := range p.blocks {
		if b := &p.blocks[k]; b.Joining != Whole || !floats.IsZero(u[b.First:b.End]) {
			b.kind.project(p, b, u)
		}
	}
}

// Restore returns coefficient j in the user's units. One that is on a bound comes
// out on it, whatever the rounding.
func (p *Penalty) Restore(j int, u float64) float64 {
	normaliser := p.Normaliser(j)
	switch x := u / normaliser; {
	case !p.bounded:
		return x
	case x < p.lower[j] || u == p.lower[j]*normaliser:
		return p.lower[j]
	case x > p.upper[j] || u == p.upper[j]*normaliser:
		return p.upper[j]
	default:
		return x
	}
}

// SetCurvature brings the widths up to date for a bound on the curvature of the loss
// along any column.
func (p *Penalty) SetCurvature(curvature float64) {
	if p.hasCurves && curvature != p.curvature {
		p.fillCurveWidths(curvature)
	}
	p.curvature = curvature
}

// Adapt brings the widths up to date for a point and its correlations.
func (p *Penalty) Adapt(u, correlations []float64) {
	for _, k := range p.standing {
		b := &p.blocks[k]
		b.kind.adapt(p, b, u, correlations)
	}
}

// Active appends the columns that a working set must hold at u: the support, and
// all of each block that is whole and not 0, or always in play.
func (p *Penalty) Active(dst []int, u []float64, support []int) []int {
	if !p.HasBlocks {
		return append(dst, support...)
	}
	for _, j := range support {
		if b := p.BlockAt(j); b == nil || b.Joining == Singly {
			dst = append(dst, j)
		} else if b.Joining == Whole && b.leads(j, u) {
			dst = b.AppendColumns(dst)
		}
	}
	for _, k := range p.standing {
		if b := &p.blocks[k]; b.Joining == Always {
			dst = b.AppendColumns(dst)
		}
	}
	return dst
}
