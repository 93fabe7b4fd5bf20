package multistep

import (
	"cmp"
	"fmt"

	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/vec"
)

// InexactOptions configures an [InexactProximalPoint]. It is a plain value, and
// fields may be added.
type InexactOptions[T vec.Float] struct {
	// Step is the proximal step β, above 0.
	Step T
	// InnerSteps is the number m of inner steps, at least 1.
	InnerSteps int
	// GradientStep is their length α. 0 means β/(βL+1), for the Lipschitz constant
	// L of f. Set it if f does not know L: the default is then β, and may diverge.
	GradientStep T
	// FromLast starts the inner steps at the last iterate, instead of at x̃.
	// Only a [Solver] knows that iterate, so Apply called by hand starts at x̃.
	FromLast bool
}

// InexactProximalPoint is the map that approximates a proximal step on f + h by m
// proximal-gradient steps on its subproblem:
//
//	u ← prox_αh(u − α·∇f(u) − (α/β)·(u − x̃))
//
// It serves one Solver at a time.
type InexactProximalPoint[T vec.Float] struct {
	f                ops.Smooth[T]
	h                ops.Operator[T]
	checkedF         validator // f, if it can check its own data
	options          InexactOptions[T]
	gradient, offset []T
	last             []T // with FromLast, the solver's newest iterate, until Apply takes it
	travel           T   // how far the latest inner steps went from there
}

// NewInexactProximalPoint returns the map for f + h. A nil h means none. The
// fields of h may change between solves.
func NewInexactProximalPoint[T vec.Float](f ops.Smooth[T], h ops.Operator[T], opt InexactOptions[T]) (*InexactProximalPoint[T], error) {
	if err := checkLoss(f); err != nil {
		return nil, err
	}
	if opt.InnerSteps < 1 {
		return nil, fmt.Errorf("multistep: InnerSteps is %d, want at least 1", opt.InnerSteps)
	}
	if opt.GradientStep == 0 {
		opt.GradientStep = 1 / (f.Lipschitz() + 1/opt.Step)
	}
	dim := f.Dim()
	if err := cmp.Or(checkSize(dim, 1), checkStep("Step", opt.Step), checkStep("GradientStep", opt.GradientStep)); err != nil {
		return nil, err
	}
	m := &InexactProximalPoint[T]{f: f, h: h, options: opt, gradient: make([]T, dim), offset: make([]T, dim)}
	if err := m.Start(nil); err != nil {
		return nil, err
	}
	m.checkedF, _ = f.(validator)
	return m, nil
}

// Dim implements [Map].
func (m *InexactProximalPoint[T]) Dim() int { return len(m.gradient) }

// Start implements [Starter]: it validates f, if f has a method Validate, and h.
func (m *InexactProximalPoint[T]) Start([]T) error {
	if m.checkedF != nil {
		if err := m.checkedF.Validate(m.Dim()); err != nil {
			return err
		}
	}
	if m.h == nil {
		return nil
	}
	return m.h.Validate(m.Dim())
}

func (m *InexactProximalPoint[T]) startFrom(last []T) {
	if m.options.FromLast {
		m.last = last
	}
}

func (m *InexactProximalPoint[T]) latestStep() float64 { return float64(m.options.GradientStep) }

// Apply implements [Map].
func (m *InexactProximalPoint[T]) Apply(dst, mixed []T) {
	step, inner := m.options.Step, m.options.GradientStep
	u, last := mixed, m.last
	if m.last, m.travel = nil, 0; last != nil {
		u = last
	}
	for range m.options.InnerSteps {
		m.f.Gradient(m.gradient, u)
		// Taking the difference first keeps a fixed point exactly fixed.
		vec.Axpy(m.offset, -1, mixed, u)
		vec.Axpy(m.gradient, 1/step, m.offset, m.gradient)
		forwardBackward(dst, u, m.gradient, m.h, inner)
		u = dst
	}
	if last != nil {
		m.travel = vec.Distance(dst, last)
	}
}

// Judge implements [Judge]. Inner steps that start at the last iterate can end
// on x̃ by chance, so they too must have moved no more than the tolerance.
func (m *InexactProximalPoint[T]) Judge(_ []T, p Progress) (done bool, err error) {
	return p.Met() && float64(m.travel) <= p.Threshold, nil
}
