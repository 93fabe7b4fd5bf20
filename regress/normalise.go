package regress

import (
	"fmt"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

// prepareColumn normalises a whole column in place. The scratch is as long, and
// is used only to standardise without an intercept.
func (p *problem) prepareColumn(j int, column, scratch []float64) error {
	if p.intercept {
		mean := p.samples.centre(column)
		norm := vec.Norm2(column)
		return p.normalise(j, column, mean, norm, norm)
	}
	var spread float64
	if p.standardize {
		floats.Copy(scratch, column)
		p.samples.centre(scratch)
		spread = vec.Norm2(scratch)
	}
	p.samples.weigh(column)
	return p.normalise(j, column, 0, vec.Norm2(column), spread)
}

// normalise divides the stored values of column j by its norm, and records what
// was done to it. The spread is its norm about its mean.
func (p *problem) normalise(j int, values []float64, mean, norm, spread float64) error {
	if !floats.Finite(norm) || !floats.Finite(spread) {
		return fmt.Errorf("regress: column %d of A, or its norm: %w", j, multistep.ErrNotFinite)
	}
	if p.record(j, mean, norm, spread) {
		vec.Scale(values, 1/norm, values)
	} else {
		floats.Clear(values)
	}
	return nil
}

// record notes how column j was normalised, and reports whether it takes part.
func (p *problem) record(j int, mean, norm, spread float64) (live bool) {
	scale := 1.0
	if p.standardize {
		scale = spread
	}
	if tiny := floats.SmallestNormal[float64](); norm < tiny || scale < tiny {
		p.dead = append(p.dead, j)
		if norm >= tiny {
			p.unscaled = append(p.unscaled, j)
		}
		p.means[j], p.norms[j], p.ratios[j] = mean, 1, 1
		return false
	}
	p.means[j], p.norms[j], p.ratios[j] = mean, norm, scale/norm
	return true
}

// scale returns the factor on xⱼ under a penalty.
func (p *problem) scale(j int) float64 { return p.ratios[j] * p.norms[j] }
