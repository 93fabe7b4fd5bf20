package regress

import (
	"fmt"
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/vec"
)

const epsilon = 0x1p-52

// loss evaluates ½‖b − Au‖² and the correlations Aᵀ(b − Au) for one response:
// from the whole Gram matrix if the model has it, and from the residual if not.
type loss struct {
	*problem
	response   []float64 // b, normalised
	mean, size float64   // what was taken off b, and what it was divided by
	atZero     float64   // the loss at u = 0: ½, unless b is 0

	value        float64
	residual     residual
	correlations []float64
	unlimited    budget

	// These serve a whole Gram matrix.
	atRest               residual  // b, as the residual of u = 0
	projections, scratch []float64 // Aᵀb
	projected            bool      // there was time to find the projections
	correlated           bool      // moveTo has set the correlations
}

func newLoss(p *problem) loss {
	l := loss{
		problem: p, response: make([]float64, p.rows),
		residual: residual{values: make([]float64, p.rows)}, correlations: make([]float64, p.cols),
	}
	if p.hasGram() {
		l.projections, l.scratch = make([]float64, p.cols), make([]float64, p.cols)
	}
	return l
}

// normaliseResponse takes over a b that was just copied to l.response.
func (l *loss) normaliseResponse(b *budget) error {
	l.mean = 0
	if l.intercept {
		l.mean = l.samples.centre(l.response)
	} else {
		l.samples.weigh(l.response)
	}
	l.size, l.atZero = vec.Norm2(l.response), 0.5
	if !floats.Finite(l.size) {
		return fmt.Errorf("regress: b, or its norm: %w", multistep.ErrNotFinite)
	}
	if l.size < floats.SmallestNormal[float64]() {
		floats.Clear(l.response)
		l.size, l.atZero = 1, 0
	}
	vec.Scale(l.response, 1/l.size, l.response)
	l.atRest.values = l.response
	l.projected = l.hasGram() && l.pass(l.projections, &l.atRest, b)
	return nil
}

// pass sets dst = Aᵀr, and reports whether the budget let it finish.
func (l *loss) pass(dst []float64, r *residual, b *budget) bool {
	if l.tall != nil {
		return l.tall.dots(dst, r.values, l.scratch, b)
	}
	work := l.design.columnWork()
	width := max(4, 2*pollWork/work&^3)
	for first := 0; first < l.cols; first += width {
		if b.err != nil {
			return false
		}
		l.design.dots(dst[first:min(first+width, l.cols)], first, r)
		b.spend(min(width, l.cols) * work)
	}
	return true
}

// moveTo sets l.value for a u that is 0 outside the support. With no whole Gram
// matrix it also sets the residual.
func (l *loss) moveTo(u []float64, support []int) {
	if l.correlated = l.projected; l.projected {
		l.correlateByGram(u, support)
		l.value = l.atZero - (vec.Dot(u, l.projections)+vec.Dot(u, l.correlations))/2
		// The Gram form cancels: in the value if the fit is close, and in the
		// correlations too if u is large.
		noise := 8 * epsilon * (1 + vec.Dot(u, u))
		if l.correlated = noise <= 1e-12; l.correlated && noise <= 1e-10*l.value {
			return
		}
	}
	l.findResidual(u, support)
	l.value = vec.Dot(l.residual.values, l.residual.values) / 2
}

// correlate sets the correlations after moveTo, and reports whether the budget let it.
func (l *loss) correlate(b *budget) bool {
	return l.correlated || l.pass(l.correlations, &l.residual, b)
}

// correlateSome sets the correlations at u of at least the given columns.
func (l *loss) correlateSome(u []float64, support, columns []int) {
	if l.projected {
		l.correlateByGram(u, support)
		return
	}
	if l.findResidual(u, support); len(columns) > l.cols/2 {
		l.pass(l.correlations, &l.residual, &l.unlimited)
		return
	}
	for _, j := range columns {
		l.correlations[j] = l.design.dot(j, &l.residual)
	}
}

// curvature returns ‖A·direction‖². It spoils the residual.
func (l *loss) curvature(direction []float64, support []int) float64 {
	if l.hasGram() {
		clear(l.scratch)
		l.subtractGram(l.scratch, direction, support)
		return math.Abs(vec.Dot(direction, l.scratch))
	}
	floats.Clear(l.residual.values)
	l.subtractColumns(direction, support)
	return vec.Dot(l.residual.values, l.residual.values)
}

func (l *loss) correlateByGram(u []float64, support []int) {
	copy(l.correlations, l.projections)
	l.subtractGram(l.correlations, u, support)
}

func (l *loss) findResidual(u []float64, support []int) {
	if l.tall != nil && len(support) > 0 {
		l.tall.residual(l.residual.values, l.response, u, l.scratch)
		return
	}
	floats.Copy(l.residual.values, l.response)
	l.subtractColumns(u, support)
}

func (l *loss) subtractGram(dst, u []float64, support []int) {
	for _, j := range support {
		vec.Axpy(dst, -u[j], l.gram.Row(j), dst)
	}
}

// subtractColumns takes Au from the residual's values.
func (l *loss) subtractColumns(u []float64, support []int) {
	r := &l.residual
	r.pending = 0
	for _, j := range support {
		l.design.add(j, -u[j], r)
	}
	r.settle(&l.samples)
}

// inward returns the factor that turns xⱼ into uⱼ.
func (l *loss) inward(j int) float64 { return l.norms[j] / l.size }
