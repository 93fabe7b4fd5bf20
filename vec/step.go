package vec

import "github.com/proxstep/proxstep/internal/floats"

// A Step describes one call of [FusedStep]. Fields may be added. All vectors
// have one length and lie apart, except that Gradient may be Next.
type Step[T Float] struct {
	// Next receives the new iterate x⁺ = Prox(Mixed − Size·Gradient).
	Next []T
	// Mixed holds x̃, the point that the step starts from, and receives the
	// point that the following step starts from.
	Mixed []T
	// Gradient is taken at x̃. If it is nil, Next holds x⁺ already, and Size and
	// Prox are not used.
	Gradient []T
	Size     T
	Prox     Shrinkage[T]
	// History holds earlier iterates, oldest first. It needs the one that x⁺
	// follows, and as many as Weights mixes; older ones are ignored.
	History [][]T
	// Weights mix the newest iterates, oldest first and x⁺ last, exactly as
	// [MixAffine] would. With no weights, Mixed is left as it is.
	Weights []T
}

// StepSums are the sums that a solver tests after a step. They are not
// rescaled, so unlike [Norm2] they can overflow and underflow. Fields may be
// added.
type StepSums[T Float] struct {
	Residual2 T // ‖x⁺ − x̃‖²
	Norm2     T // ‖x⁺‖²
	Uphill    T // ⟨x̃ − x⁺, x⁺ − x⟩ for the previous iterate x; positive when momentum overshoots
}

// maxFusedDepth is the most weights that are mixed within the pass.
const maxFusedDepth = 6

// FusedStep takes a gradient step, applies a proximal operator, stores the new
// iterate, measures it, and mixes the next starting point, all in one pass over
// memory. More than six weights cost a second pass. Subnormal entries of the
// new iterate, which slow many CPUs down, are stored as 0.
func FusedStep[T Float](s *Step[T]) (sums StepSums[T]) {
	history := s.checkedHistory()
	next, depth := s.Next, len(s.Weights)
	if depth > maxFusedDepth {
		depth = 0
	}
	recent := history[len(history)-max(1, depth-1):]

	for start, n := 0, 0; start < len(next); start += n {
		n = chunkOf[T](len(next)-start, len(recent)+3)
		var residual2, norm2, uphill T
		switch {
		case s.Gradient == nil:
			residual2, norm2, uphill = stepTaken(next, s.Mixed, recent, s.Weights, depth, start, n)
		case s.Prox.form == softForm:
			residual2, norm2, uphill = stepSoft(next, s.Mixed, s.Gradient, s.Size, &s.Prox.params, recent, s.Weights, depth, start, n)
		case s.Prox.form == clampedForm:
			residual2, norm2, uphill = stepClamped(next, s.Mixed, s.Gradient, s.Size, &s.Prox.params, recent, s.Weights, depth, start, n)
		default:
			residual2, norm2, uphill = stepLogSum(next, s.Mixed, s.Gradient, s.Size, &s.Prox.params, recent, s.Weights, depth, start, n)
		}
		sums = StepSums[T]{sums.Residual2 + residual2, sums.Norm2 + norm2, sums.Uphill + uphill}
	}
	if len(s.Weights) > maxFusedDepth {
		mixAround(s.Mixed, next, s.Weights, history)
	}
	return sums
}

// checkedHistory checks every slice of s, and returns the iterates that it uses.
func (s *Step[T]) checkedHistory() [][]T {
	used := max(1, len(s.Weights)-1)
	if len(s.History) < used {
		panic(badCount)
	}
	next, mixed, history := s.Next, s.Mixed, s.History[len(s.History)-used:]
	requireBeside(next, mixed)
	requireApart(next, s.Weights)
	requireApart(mixed, s.Weights)
	if s.Gradient != nil {
		requireElementwise(next, s.Gradient)
		requireBeside(mixed, s.Gradient)
	}
	for _, x := range history {
		requireBeside(next, x)
		requireBeside(mixed, x)
		noteRead(x)
	}
	noteRead(s.Gradient)
	noteRead(s.Weights)
	noteRead(s.Prox.params[:])
	noteRead(mixed)
	noteWrite(next)
	if len(s.Weights) > 0 {
		noteWrite(mixed)
	}
	return history
}

func stepTakenGo[T Float](next, mixed []T, history [][]T, weights []T, depth, start, n int) (residual2, norm2, uphill T) {
	previous := history[len(history)-1]
	for i := start; i < start+n; i++ {
		if floats.Abs(next[i]) < floats.SmallestNormal[T]() {
			next[i] = 0
		}
		change := next[i] - mixed[i]
		residual2 += change * change
		norm2 += next[i] * next[i]
		uphill += change * (previous[i] - next[i])
	}
	if depth > 0 {
		mixDifferencesGo(mixed, next, weights, history, depth-1, start, n)
	}
	return residual2, norm2, uphill
}

func stepSoftGo[T Float](next, mixed, gradient []T, size T, params *shrinkParams[T], history [][]T, weights []T, depth, start, n int) (residual2, norm2, uphill T) {
	for i := start; i < start+n; i++ {
		next[i] = softOne(mixed[i]-size*gradient[i], params[atThreshold])
	}
	return stepTakenGo(next, mixed, history, weights, depth, start, n)
}

func stepClampedGo[T Float](next, mixed, gradient []T, size T, params *shrinkParams[T], history [][]T, weights []T, depth, start, n int) (residual2, norm2, uphill T) {
	for i := start; i < start+n; i++ {
		next[i] = clampedSoftOne(mixed[i]-size*gradient[i], params)
	}
	return stepTakenGo(next, mixed, history, weights, depth, start, n)
}

func stepLogSumGo[T Float](next, mixed, gradient []T, size T, params *shrinkParams[T], history [][]T, weights []T, depth, start, n int) (residual2, norm2, uphill T) {
	for i := start; i < start+n; i++ {
		next[i] = logSumOne(mixed[i]-size*gradient[i], params)
	}
	return stepTakenGo(next, mixed, history, weights, depth, start, n)
}
