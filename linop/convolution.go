package linop

import (
	"cmp"
	"errors"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linalg"
	"github.com/proxstep/proxstep/internal/linear"
	"github.com/proxstep/proxstep/vec"
)

// NewConvolution returns the operator that convolves a signal of length dim with a kernel:
//
//	(Ax)[i] = Σ kernel[k]·x[i + c − k],    c = (len(kernel) − 1)/2
//
// The output is as long as x, which counts as 0 beyond its ends. That is the mode "same" of
// scipy.signal.convolve. A product costs dim·len(kernel) multiplications.
func NewConvolution[T vec.Float](dim int, kernel []T) (Operator[T], error) {
	if err := checkLength("dim", dim, 1); err != nil {
		return nil, err
	}
	return NewConvolution2D(1, dim, linalg.View(kernel, 1, len(kernel)))
}

// NewConvolution2D is [NewConvolution] in both directions of an image of rows × cols
// pixels. For a Gaussian blur, the product of a kernel of one row and a kernel of one
// column is quicker.
func NewConvolution2D[T vec.Float](rows, cols int, kernel vec.Matrix[T]) (Operator[T], error) {
	if err := cmp.Or(checkImage(rows, cols), checkMatrix("kernel", kernel)); err != nil {
		return nil, err
	}
	if kernel.Rows == 0 || kernel.Cols == 0 {
		return nil, errors.New("linop: kernel is empty, and must have at least one entry")
	}
	return &convolution[T]{height: rows, width: cols, kernel: kernel}, nil
}

type convolution[T vec.Float] struct {
	builtIn
	linear.Uniform
	height, width int
	kernel        vec.Matrix[T]
}

// stripLen is how much of a row takes all the taps before the next part does, so that it
// stays in the first-level cache.
const stripLen = 1024

func (a *convolution[T]) Dims() (rows, cols int) { return a.height * a.width, a.height * a.width }
func (a *convolution[T]) Apply(dst, x []T)       { a.sweep(dst, x, 1) }
func (a *convolution[T]) Adjoint(dst, y []T)     { a.sweep(dst, y, -1) }

// Norm is known for a kernel of one sign that is small beside the image: a constant
// image then attains the bound, but for its edges.
func (a *convolution[T]) Norm() T {
	var positive, negative T
	for k := range a.kernel.Rows {
		for _, tap := range a.kernel.Row(k) {
			positive, negative = positive+max(tap, 0), negative-min(tap, 0)
		}
	}
	if min(positive, negative) > 0 || a.kernel.Rows > a.height || a.kernel.Cols > a.width {
		return 0
	}
	return positive + negative
}

// sweep adds up shifted copies of x. The adjoint shifts them the other way.
func (a *convolution[T]) sweep(dst, x []T, direction int) {
	linear.RequireShape(dst, x, a.height*a.width, a.height*a.width)
	for i := range a.height {
		row := dst[i*a.width:][:a.width]
		for start := 0; start < a.width; start += stripLen {
			end := min(start+stripLen, a.width)
			floats.Clear(row[start:end])
			for k := range a.kernel.Rows {
				if source := i + direction*((a.kernel.Rows-1)/2-k); 0 <= source && source < a.height {
					addShifted(row, x[source*a.width:][:a.width], a.kernel.Row(k), direction, start, end)
				}
			}
		}
	}
}

// addShifted adds to dst[start:end] what one row of taps makes of the row x.
func addShifted[T vec.Float](dst, x, taps []T, direction, start, end int) {
	for k, tap := range taps {
		shift := direction * ((len(taps)-1)/2 - k)
		if from, to := max(start, -shift), min(end, len(x)-shift); from < to {
			vec.Axpy(dst[from:to], tap, x[from+shift:to+shift], dst[from:to])
		}
	}
}
