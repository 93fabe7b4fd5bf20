package peers

import (
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/vec"
)

// plain is the loops that one would write without a library.
func plain[T vec.Float]() Library[T] {
	return Library[T]{
		Name: PlainGo,
		Dot:  plainDot[T],
		Distance: func(x, y []T) (total T) {
			for i, v := range x {
				total += (v - y[i]) * (v - y[i])
			}
			return floats.Sqrt(total)
		},
		Sum: func(x []T) (total T) {
			for _, v := range x {
				total += v
			}
			return total
		},
		Norm2: func(x []T) T { return floats.Sqrt(plainDot(x, x)) },
		Scale: func(x []T, by T) {
			for i := range x {
				x[i] *= by
			}
		},
		Axpy: plainAxpy[T],
		Soft: plainSoft[T],
		Step: func(next, mixed, gradient []T, history [][]T, _ []T) (residual2 T) {
			first, second := history[0][:len(next)], history[1][:len(next)]
			for i, start := range mixed[:len(next)] {
				x := Soft(start-StepSize*gradient[i], Threshold)
				residual2 += (x - start) * (x - start)
				next[i], mixed[i] = x, oldest*first[i]+older*second[i]+newest*x
			}
			return residual2
		},
		Gradient: func(grad []T, a *Matrix[T], x, b, _ []T) {
			clear(grad)
			for i, row := range a.rows {
				plainAxpy(grad, plainDot(row, x)-b[i], row)
			}
		},
	}
}

func plainDot[T vec.Float](x, y []T) (total T) {
	y = y[:len(x)]
	for i, v := range x {
		total += v * y[i]
	}
	return total
}

func plainAxpy[T vec.Float](y []T, alpha T, x []T) {
	y = y[:len(x)]
	for i, v := range x {
		y[i] += alpha * v
	}
}

func plainSoft[T vec.Float](dst, x []T, threshold T) {
	dst = dst[:len(x)]
	for i, v := range x {
		dst[i] = Soft(v, threshold)
	}
}

// Soft is the soft threshold as one would write it in plain Go.
func Soft[T vec.Float](v, threshold T) T {
	switch {
	case v > threshold:
		return v - threshold
	case v < -threshold:
		return v + threshold
	}
	return 0
}
