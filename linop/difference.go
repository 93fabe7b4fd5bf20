package linop

import (
	"math"

	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/linear"
	"github.com/proxstep/proxstep/vec"
)

// NewDifference returns the operator that takes a vector of length dim to its dim − 1
// differences x[i+1] − x[i]. The product of two gives second differences.
func NewDifference[T vec.Float](dim int) (Operator[T], error) {
	if err := checkLength("dim", dim, 1); err != nil {
		return nil, err
	}
	return &difference[T]{dim: dim}, nil
}

type difference[T vec.Float] struct {
	builtIn
	linear.Uniform
	dim int
}

func (a *difference[T]) Dims() (rows, cols int) { return a.dim - 1, a.dim }
func (a *difference[T]) Norm() T                { return 2 }

func (a *difference[T]) Apply(dst, x []T) {
	linear.RequireShape(dst, x, a.dim-1, a.dim)
	differences(dst, x)
}

func (a *difference[T]) Adjoint(dst, y []T) {
	linear.RequireShape(dst, y, a.dim, a.dim-1)
	adjointDifferences(dst, y)
}

func differences[T vec.Float](dst, x []T) { vec.Axpy(dst, -1, x[:len(dst)], x[1:]) }

// adjointDifferences sets dst[i] = y[i−1] − y[i], with 0 beyond the ends of y.
func adjointDifferences[T vec.Float](dst, y []T) {
	n := len(y)
	if n == 0 {
		dst[0] = 0
		return
	}
	vec.Axpy(dst[1:n], -1, y[1:], y[:n-1])
	dst[0], dst[n] = -y[0], y[n-1]
}

// NewDifference2D returns the gradient of an image of rows × cols pixels. Its output is
// two images of that size: the differences to the pixel below, and then those to the pixel
// on the right. They are 0 where there is no such pixel.
//
// Total variation is ops.Isotropic of that output, or ops.L1 for the anisotropic kind.
func NewDifference2D[T vec.Float](rows, cols int) (Operator[T], error) {
	if err := checkImage(rows, cols); err != nil {
		return nil, err
	}
	return &difference2D[T]{pixels: rows * cols, width: cols}, nil
}

// A difference2D goes row by row, so that each is read from memory once.
type difference2D[T vec.Float] struct {
	builtIn
	linear.Uniform
	pixels, width int
}

func (a *difference2D[T]) Dims() (rows, cols int) { return 2 * a.pixels, a.pixels }
func (a *difference2D[T]) Norm() T                { return 2 * math.Sqrt2 }

func (a *difference2D[T]) Apply(dst, x []T) {
	linear.RequireShape(dst, x, 2*a.pixels, a.pixels)
	for at, w := 0, a.width; at < a.pixels; at += w {
		row, down, right := x[at:][:w], dst[at:][:w], dst[a.pixels+at:][:w]
		if at+w < a.pixels {
			vec.Axpy(down, -1, row, x[at+w:][:w])
		} else {
			floats.Clear(down)
		}
		differences(right[:w-1], row)
		right[w-1] = 0
	}
}

func (a *difference2D[T]) Adjoint(dst, y []T) {
	linear.RequireShape(dst, y, a.pixels, 2*a.pixels)
	for at, w := 0, a.width; at < a.pixels; at += w {
		row := dst[at:][:w]
		adjointDifferences(row, y[a.pixels+at:][:w-1])
		if at > 0 {
			vec.Axpy(row, 1, y[at-w:][:w], row)
		}
		if at+w < a.pixels {
			vec.Axpy(row, -1, y[at:][:w], row)
		}
	}
}
