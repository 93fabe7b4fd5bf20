package multistep_test

import (
	"testing"

	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
)

func TestNilPointersAreErrors(t *testing.T) {
	type T = float64
	for _, m := range []multistep.Map[T]{
		(*multistep.ProxGradient[T])(nil), (*multistep.ProximalPoint[T])(nil), (*multistep.InexactProximalPoint[T])(nil),
		(*multistep.AlternatingProjections[T])(nil), (*multistep.Dykstra[T])(nil), (*multistep.DouglasRachford[T])(nil),
		(*multistep.AlternatingMinimization[T])(nil), (*multistep.Factorization[T])(nil),
	} {
		if _, err := multistep.New(m, multistep.Options{}); err == nil {
			t.Errorf("New accepted a nil %T", m)
		}
	}
	for _, f := range []ops.Smooth[T]{
		(*ops.LeastSquares[T])(nil), (*ops.Quadratic[T])(nil), (*ops.Logistic[T])(nil),
		(*ops.HuberRegression[T])(nil), (*ops.SmoothFunc[T])(nil),
	} {
		if _, err := multistep.NewProxGradient(f, nil, 0); err == nil {
			t.Errorf("NewProxGradient accepted a nil %T", f)
		}
		if _, err := multistep.NewInexactProximalPoint(f, nil, multistep.InexactOptions[T]{Step: 1, InnerSteps: 1}); err == nil {
			t.Errorf("NewInexactProximalPoint accepted a nil %T", f)
		}
	}
}
