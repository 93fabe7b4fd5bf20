package multistep

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// An andersonMixer fits the residual f = x⁺ − x̃ by its own latest changes,
// f ≈ Σ γⱼ·Δfⱼ, and takes the same changes off the iterate: x̃ = x⁺ − Σ γⱼ·Δxⱼ.
type andersonMixer[T vec.Float] struct {
	*trajectory[T]
	guard andersonGuard[T]
	fit   andersonFit

	changes        vec.Matrix[T] // one Δf a row; Rows counts those in use
	newest         int           // the row written last
	residual, base []T           // f, and the earlier f that the next change is taken from
	scale          T             // a power of two on every f, which keeps their products in range
	hasBase        bool
	baseIsOlder    bool // base belongs to the iterate before the newest
	extrapolated   bool // x̃ is not the newest iterate
	products       []T
	weights        []T
}

var (
	tuneNoise = 4.0
	tuneShare = 16.0
	tuneClear = true
)

func newAndersonMixer[T vec.Float](t *trajectory[T], depth int, objective func([]T) T) *andersonMixer[T] {
	dim := len(t.scratch)
	stride := (dim + 15) &^ 15
	block := make([]T, (depth+2)*stride)
	return &andersonMixer[T]{
		trajectory: t,
		guard:      andersonGuard[T]{objective: objective},
		fit:        newAndersonFit(depth),
		changes:    vec.Matrix[T]{Data: block[2*stride:], Stride: stride},
		residual:   block[:dim],
		base:       block[stride:][:dim],
		products:   make([]T, depth),
		weights:    make([]T, depth+1),
	}
}

func (a *andersonMixer[T]) restart() {
	dim := len(a.scratch)
	a.changes.Cols, a.residual, a.base = dim, a.residual[:dim], a.base[:dim]
	a.scale, a.hasBase, a.baseIsOlder, a.extrapolated = 1, false, false, false
	a.forgetChanges()
	a.guard.restart()
}

func (a *andersonMixer[T]) forgetChanges() { a.changes.Rows, a.newest = 0, -1 }

func (a *andersonMixer[T]) follow(step measurement) fate {
	if !a.extrapolated && !step.finite() {
		return failed
	}
	if !a.guard.admit(a.pass.Next, step, a.extrapolated) {
		if tuneClear {
			a.forgetChanges()
		}
		a.stepPlainly()
		a.extrapolated = false
		return dropped
	}
	a.takeResidual(step.residual)
	if a.baseIsOlder {
		floats.Copy(a.history.At(0), a.pass.Next) // advancing would part base from its iterate
	} else {
		a.history.Advance()
	}
	a.extrapolated = a.recordChange(step.norm) && !a.guard.resting() && a.extrapolate(step.residual)
	if !a.extrapolated {
		a.stepPlainly()
	}
	return kept
}

// takeResidual sets a.residual to scale·(x⁺ − x̃), whose unscaled norm is given.
func (a *andersonMixer[T]) takeResidual(norm float64) {
	limit := float64(floats.Choose[T](0x1p25, 0x1p200))
	if scaled := norm * float64(a.scale); (scaled > limit || scaled < 1/limit) && norm > 0 {
		_, exponent := math.Frexp(min(norm, float64(floats.Largest[T]())/8))
		a.scale, a.hasBase = T(math.Ldexp(1, -exponent)), false
		a.scale = min(a.scale, 1/floats.SmallestNormal[T]())
		a.forgetChanges()
	}
	vec.Axpy(a.residual, -1, a.pass.Mixed, a.pass.Next)
	if a.scale != 1 {
		vec.Scale(a.residual, a.scale, a.residual)
	}
}

// recordChange adds the latest Δf to the fit, and reports whether there was one.
// A change that rounding could account for is left to build up over more steps.
func (a *andersonMixer[T]) recordChange(iterateNorm float64) bool {
	a.residual, a.base = a.base, a.residual
	if a.baseIsOlder = false; !a.hasBase {
		a.hasBase = true
		return false
	}
	depth := a.fit.depth
	if a.newest++; a.newest == depth {
		a.newest = 0
	}
	a.changes.Rows = min(a.changes.Rows+1, depth)
	change, products := a.changes.Row(a.newest), a.products[:a.changes.Rows]
	vec.Axpy(change, -1, a.residual, a.base)
	vec.MulVec(products, a.changes, change)

	noise := tuneNoise * float64(floats.Epsilon[T]()) * iterateNorm * float64(a.scale)
	if !(float64(products[a.newest]) > noise*noise) {
		a.residual, a.base, a.baseIsOlder = a.base, a.residual, true
		a.forgetChanges()
		return false
	}
	for row, product := range products {
		a.fit.gram[row*depth+a.newest] = float64(product)
		a.fit.gram[a.newest*depth+row] = float64(product)
	}
	return true
}

// extrapolate sets x̃ from the fit of a.base, whose unscaled norm is given,
// unless the fit promises nothing.
func (a *andersonMixer[T]) extrapolate(norm float64) bool {
	count := a.changes.Rows
	vec.MulVec(a.products[:count], a.changes, a.base)
	for age, row := 0, a.newest; age < count; age, row = age+1, row-1 {
		if row < 0 {
			row = count - 1
		}
		a.fit.slots[age], a.fit.gamma[age] = row, float64(a.products[row])
	}
	norm *= float64(a.scale)
	gain := a.fit.solve(count, a.guard.ridge*norm*norm, tuneShare*float64(floats.Epsilon[T]()))
	if !(gain > 0 && gain < 2*norm*norm) {
		return false
	}
	a.guard.gain = gain / (norm * norm)
	weights, older := a.weights[:count+1], 0.0
	for i := range count {
		gamma := a.fit.gamma[count-1-i]
		weights[i], older = T(gamma-older), gamma
	}
	weights[count] = T(1 - older)
	a.mix(a.pass.Mixed, weights)
	return true
}
