package multistep

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// An andersonGuard decides which extrapolated steps to keep, and how far the
// next may reach.
type andersonGuard[T vec.Float] struct {
	objective func([]T) T // nil if the map has none

	value, residual float64 // of the newest iterate
	ridge, gain     float64 // as a share of ‖f‖²
	rest, nextRest  int     // plain steps still owed, and owed after the next refusal
}

var (
	tuneRidge0   = 1e-8
	tuneRidgeMin = 1e-16
	tuneRidgeMax = 1.0
	tuneUp       = 100.0
	tuneDown     = 0.25
	tuneGrow     = 1.0
	tuneRest     = 16
	tuneObj      = true
)

func (g *andersonGuard[T]) restart() {
	g.ridge, g.rest, g.nextRest = tuneRidge0, 0, 0
}

func (g *andersonGuard[T]) resting() bool {
	g.rest = max(-1, g.rest-1)
	return g.rest >= 0
}

// admit reports whether to keep the step to x. A plain step is always kept.
func (g *andersonGuard[T]) admit(x []T, step measurement, extrapolated bool) bool {
	better, value := step.finite() && step.residual < tuneGrow*g.residual, 0.0
	if g.objective != nil && step.finite() && tuneObj {
		value = float64(g.objective(x))
		// Close to a minimum the objective is flat to within rounding.
		if blur := 64 * float64(floats.Epsilon[T]()) * floats.Abs(g.value); !(floats.Abs(value-g.value) <= blur) {
			better = value < g.value
		}
	}
	switch {
	case !extrapolated:
	case better:
		g.ridge, g.nextRest = max(tuneRidgeMin, g.ridge*tuneDown), 0
	default:
		g.ridge = min(tuneRidgeMax, g.ridge*tuneUp)
		g.rest, g.nextRest = g.nextRest, min(tuneRest, 2*g.nextRest+1)
		return false
	}
	g.value, g.residual = value, step.residual
	return true
}
