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
func (l *loss) normaliseResponse() error {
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
	l.atRest.values, l.projected = l.response, false
	return nil
}

// project finds Aᵀb for a whole Gram matrix, once for each response.
func (l *loss) project(b *budget) {
	if l.hasGram() && !l.projected {
		l.projected = l.pass(l.projections, &l.atRest, b)
	}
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
// matrix it also sets the residual. If the budget runs out it reports that it did
// not finish, and leaves the value alone.
func (l *loss) moveTo(u []float64, support []int, b *budget) (finished bool) {
	if l.correlated = l.projected; l.projected {
		if !l.correlateByGram(u, support, b) {
			return false
		}
		value := l.atZero - (vec.Dot(u, l.projections)+vec.Dot(u, l.correlations))/2
		// The Gram form cancels: in the value if the fit is close, and in the
		// correlations too if u is large.
		noise := 8 * epsilon * (1 + vec.Dot(u, u))
		if l.correlated = noise <= 1e-12; l.correlated && noise <= 1e-10*value {
			l.value = value
			return true
		}
	}
	if !l.findResidual(u, support, b) {
		return false
	}
	l.value = vec.Dot(l.residual.values, l.residual.values) / 2
	return true
}

// correlate sets the correlations after moveTo, and reports whether the budget let it.
func (l *loss) correlate(b *budget) bool {
	return l.correlated || l.pass(l.correlations, &l.residual, b)
}

// correlateSome sets the correlations at u of at least the given columns. Like the
// methods below, it reports whether the budget let it finish.
func (l *loss) correlateSome(u []float64, support, columns []int, b *budget) (finished bool) {
	switch {
	case l.projected:
		return l.correlateByGram(u, support, b)
	case !l.findResidual(u, support, b):
		return false
	case len(columns) > l.cols/2:
		return l.pass(l.correlations, &l.residual, b)
	}
	work := l.design.columnWork() + callWork
	for _, j := range columns {
		if l.correlations[j] = l.design.dot(j, &l.residual); !b.spend(work) {
			return false
		}
	}
	return true
}

// curvature returns ‖A·direction‖². It spoils the residual.
func (l *loss) curvature(direction []float64, support []int, b *budget) (square float64, finished bool) {
	if l.hasGram() {
		clear(l.scratch)
		finished = l.subtractGram(l.scratch, direction, support, b)
		return math.Abs(vec.Dot(direction, l.scratch)), finished
	}
	floats.Clear(l.residual.values)
	finished = l.subtractColumns(direction, support, b)
	return vec.Dot(l.residual.values, l.residual.values), finished
}

func (l *loss) correlateByGram(u []float64, support []int, b *budget) (finished bool) {
	copy(l.correlations, l.projections)
	return l.subtractGram(l.correlations, u, support, b)
}

func (l *loss) findResidual(u []float64, support []int, b *budget) (finished bool) {
	if l.tall != nil && len(support) > 0 {
		return l.tall.residual(l.residual.values, l.response, u, l.scratch, b)
	}
	floats.Copy(l.residual.values, l.response)
	return l.subtractColumns(u, support, b)
}

func (l *loss) subtractGram(dst, u []float64, support []int, b *budget) (finished bool) {
	for _, j := range support {
		if vec.Axpy(dst, -u[j], l.gram.Row(j), dst); !b.spend(len(dst) + callWork) {
			return false
		}
	}
	return true
}

// subtractColumns takes Au from the residual's values.
func (l *loss) subtractColumns(u []float64, support []int, b *budget) (finished bool) {
	r := &l.residual
	r.pending = 0
	for _, j := range support {
		if l.design.add(j, -u[j], r); !b.spend(l.design.columnWork() + callWork) {
			return false
		}
	}
	r.settle(&l.samples)
	return true
}

// inward returns the factor that turns xⱼ into uⱼ.
func (l *loss) inward(j int) float64 { return l.norms[j] / l.size }
