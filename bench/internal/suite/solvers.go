package suite

import (
	"context"
	"fmt"

	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/bench/internal/timing"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/multistep"
	"github.com/proxstep/proxstep/ops"
	"github.com/proxstep/proxstep/regress"
	"github.com/proxstep/proxstep/ring"
	"github.com/proxstep/proxstep/vec"
)

func must[V comparable](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func solverRaces[T vec.Float](libraries []peers.Library[T]) []Race {
	all := []Race{race[T]("Iteration", shape{50, 100}, func() []timing.Contender { return iteration(libraries, shape{50, 100}) })}
	for _, s := range lengths {
		all = append(all, race[T]("SolverStep", s, func() []timing.Contender { return solverStep[T](s.cols) }))
	}
	for _, scheme := range []struct {
		name string
		multistep.Scheme
	}{{"BDF3", multistep.BDF(3)}, {"Momentum", multistep.Momentum()}, {"Anderson", multistep.Anderson(5)}} {
		for _, s := range lassoShapes {
			all = append(all, race[T](fmt.Sprint("Solve", scheme.name), s, func() []timing.Contender {
				solver, x := lasso[T](s, scheme.Scheme), make([]T, s.cols)
				return ours(func() {
					clear(x)
					must(solver.Solve(context.Background(), x))
				})
			}))
		}
	}
	for _, s := range lassoShapes {
		all = append(all, race[T]("SolveRegress", s, func() []timing.Contender { return regression[T](s) }))
	}
	return all
}

var lassoShapes = []shape{{8, 16}, {50, 100}, {250, 500}}

// lassoProblem returns Gaussian data, with λ = λmax/10.
func lassoProblem[T vec.Float](s shape) (a vec.Matrix[T], b []T, penalty *ops.L1[T]) {
	a, b, correlations := gaussianMatrix[T](0, s.rows, s.cols).Matrix, gaussian[T](1, s.rows), make([]T, s.cols)
	vec.MatTransVec(correlations, a, b)
	return a, b, &ops.L1[T]{Lambda: vec.NormInf(correlations) / 10}
}

func regression[T vec.Float](s shape) []timing.Contender {
	a, b, penalty := lassoProblem[T](s)
	solver, x := must(must(regress.NewModel(a, regress.ModelOptions{})).NewSolver(regress.Options{})), make([]T, s.cols)
	return ours(func() {
		clear(x)
		must(solver.Solve(context.Background(), x, b, penalty))
	})
}

func lasso[T vec.Float](s shape, scheme multistep.Scheme) *multistep.Solver[T] {
	a, b, penalty := lassoProblem[T](s)
	m := must(multistep.NewProxGradient(must(ops.NewLeastSquares(a, b)), penalty, 0))
	return must(multistep.New(m, multistep.Options{Scheme: scheme}))
}

// iteration is a whole BDF3 step of a lasso, gradient included. The peers' step
// size is fixed, so A is scaled to suit it.
func iteration[T vec.Float](libraries []peers.Library[T], s shape) []timing.Contender {
	a, b := gaussianMatrix[T](0, s.rows, s.cols), gaussian[T](1, s.rows)
	vec.Scale(a.Data, 1/(floats.Sqrt(T(s.rows))+floats.Sqrt(T(s.cols))), a.Data)
	penalty := &ops.L1[T]{Lambda: peers.Threshold / peers.StepSize}
	m := must(multistep.NewProxGradient(must(ops.NewLeastSquares(a.Matrix, b)), penalty, peers.StepSize))
	solver := must(multistep.New(m, multistep.Options{Scheme: multistep.BDF(3)}))
	solver.Reset(make([]T, s.cols))

	return among(libraries, func(l *peers.Library[T]) func() {
		if l.Name == "" {
			return func() { solver.Step() }
		}
		history, mixed, gradient, scratch := ring.New[T](3, s.cols), make([]T, s.cols), make([]T, s.cols), make([]T, s.cols)
		return provided(l.Step != nil, func() {
			l.Gradient(gradient, a, mixed, b, scratch[:s.rows])
			l.Step(history.Next(), mixed, gradient, history.History()[1:], scratch)
			history.Advance()
		})
	})
}

// pull is the loss ½‖x − target‖² up to a constant, whose gradient is one kernel.
type pull[T vec.Float] struct{ target []T }

func (p *pull[T]) Dim() int     { return len(p.target) }
func (p *pull[T]) Lipschitz() T { return 1 }

// Gradient leaves out the value, which a fixed step never looks at.
func (p *pull[T]) Gradient(grad, x []T) T {
	vec.Axpy(grad, -1, p.target, x)
	return 0
}

// solverStep races Solver.Step against its gradient alone. The gradient is so
// cheap that the rest has nowhere to hide.
func solverStep[T vec.Float](n int) []timing.Contender {
	var loss ops.Smooth[T] = &pull[T]{gaussian[T](0, n)}
	m := must(multistep.NewProxGradient(loss, &ops.L1[T]{Lambda: 0.5}, 0.5))
	solver := must(multistep.New(m, multistep.Options{Scheme: multistep.BDF(3)}))
	x, gradient := gaussian[T](1, n), make([]T, n)
	solver.Reset(x)
	return append(ours(func() { solver.Step() }), timing.Contender{Name: Baseline, Run: func() { loss.Gradient(gradient, x) }})
}
