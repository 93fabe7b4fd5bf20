package vec

import "github.com/proxstep/proxstep/internal/floats"

func stepGo[T Float](s *Step[T], recent [][]T, form, depth, wanted, start, n int) (squaredResidual, squaredNorm, uphill T) {
	next, mixed, previous := s.Next[start:][:n], s.Mixed[start:][:n], recent[len(recent)-1][start:][:n]
	if form == softForm && depth == 3 && wanted&wantUphill == 0 {
		squaredResidual, squaredNorm = s.softStepOfThree(next, mixed, s.Gradient[start:], recent[0][start:], previous, wanted != 0)
	} else {
		s.iterate(next, mixed, form, start)
		squaredResidual, squaredNorm, uphill = measureStep(next, mixed, previous)
		if depth > 0 {
			mixDifferencesGo(s.Mixed, s.Next, s.Weights, recent, depth-1, start, n)
		}
	}
	if wanted&wantNorm == 0 {
		squaredNorm = 0
	}
	if wanted&wantUphill == 0 {
		uphill = 0
	}
	return squaredResidual, squaredNorm, uphill
}

// iterate sets next to x⁺, flushed.
func (s *Step[T]) iterate(next, mixed []T, form, start int) {
	if form == softForm {
		size, threshold, gradient := s.Size, s.Prox.params[atThreshold], s.Gradient[start:][:len(next)]
		negated := -threshold
		for i, from := range mixed[:len(next)] {
			next[i] = positiveSoft(from-size*gradient[i], threshold, negated)
		}
		return
	}
	if form != takenForm {
		axpyGo(next, -s.Size, s.Gradient[start:][:len(next)], mixed)
		Shrink(next, next, &s.Prox)
	}
	normal := floats.SmallestNormal[T]()
	for i, x := range next {
		if floats.Abs(x) < normal {
			next[i] = 0
		}
	}
}

func measureStep[T Float](next, mixed, previous []T) (squaredResidual, squaredNorm, uphill T) {
	mixed, previous = mixed[:len(next)], previous[:len(next)]
	for i, x := range next {
		change := x - mixed[i]
		squaredResidual += change * change
		squaredNorm += x * x
		uphill -= change * (x - previous[i])
	}
	return squaredResidual, squaredNorm, uphill
}

// softStepOfThree is the usual step in one loop, which in Go halves its time.
func (s *Step[T]) softStepOfThree(next, mixed, gradient, older, previous []T, withNorm bool) (squaredResidual, squaredNorm T) {
	size, threshold, olderWeight, previousWeight := s.Size, s.Prox.params[atThreshold], s.Weights[0], s.Weights[1]
	next, gradient, older, previous = next[:len(mixed)], gradient[:len(mixed)], older[:len(mixed)], previous[:len(mixed)]
	negated := -threshold
	for i, from := range mixed {
		x := positiveSoft(from-size*gradient[i], threshold, negated)
		if squaredResidual += (x - from) * (x - from); withNorm {
			squaredNorm += x * x
		}
		// The conversion forbids fusing where mixDifferencesGo does not.
		next[i], mixed[i] = x, x+(T(olderWeight*(older[i]-x))+previousWeight*(previous[i]-x))
	}
	return squaredResidual, squaredNorm
}
