package qp

import (
	"context"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/qp/internal/activeset"
	"github.com/proxstep/proxstep/qp/internal/model"
	"github.com/proxstep/proxstep/vec"
)

// An outerLoop is the proximal point method, with steps by the active-set method. It is a
// [multistep.Map] and its own [multistep.Judge].
type outerLoop struct {
	p       *model.Model
	inner   *activeset.Method
	solver  *multistep.Solver[float64]
	iterate []float64

	done bool  // the last step met the tolerance
	err  error // or ended the run in another way
}

// scheme does not mix. The steps are so long that few are needed, and mixing does not make them fewer.
var scheme = multistep.BDF(1)

func (o *outerLoop) init(p *model.Model, inner *activeset.Method) (err error) {
	o.p, o.inner = p, inner
	o.solver, err = multistep.New[float64](o, multistep.Options{Scheme: scheme})
	return err
}

// Dim implements [multistep.Map].
func (o *outerLoop) Dim() int { return o.p.N }

// Apply implements [multistep.Map].
func (o *outerLoop) Apply(dst, centre []float64) {
	if o.step(centre); !o.done && o.err == nil {
		if vec.Axpy(dst, -1, centre, o.p.X); o.p.Unbounded(dst, &o.inner.Scale) {
			o.err = multistep.ErrUnbounded
		}
	}
	copy(dst, o.p.X)
}

// Judge implements [multistep.Judge].
func (o *outerLoop) Judge([]float64, multistep.Progress) (bool, error) { return o.done, o.err }

func (o *outerLoop) step(centre []float64) {
	if o.done, o.err = false, o.inner.Step(centre); o.err == nil {
		o.p.Measure()
		o.done = o.p.Optimal(&o.inner.Scale)
	}
}

// run iterates from the model's candidate, and returns what [activeset.Method.Step] may, or
// [multistep.ErrUnbounded].
func (o *outerLoop) run() error {
	o.done, o.err = false, nil
	// With a definite P the first step has no proximal term, and is nearly always the last.
	if o.p.Hessian.Definite() {
		if o.step(o.p.X); o.done || o.err != nil {
			return o.err
		}
	}
	copy(o.iterate, o.p.X)
	// The budget follows the user's context, within the steps too.
	if _, err := o.solver.Solve(context.Background(), o.iterate); err != nil && o.err == nil && !o.done {
		return activeset.ErrAbandoned
	}
	return o.err
}
