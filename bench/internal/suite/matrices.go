package suite

import (
	"slices"

	"github.com/proxstep/proxstep/bench/internal/limit"
	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/bench/internal/timing"
	"github.com/proxstep/proxstep/vec"
)

var (
	matrixShapes  = []shape{{16, 16}, {47, 99}, {52, 104}, {256, 256}, {500, 2000}, {610, 1700}, {2000, 8000}}
	productShapes = []shape{{16, 16}, {64, 64}, {100, 100}, {200, 200}, {500, 500}, {1000, 1000}, {2000, 2000}}
)

func gaussianMatrix[T vec.Float](seed uint64, rows, cols int) *peers.Matrix[T] {
	return peers.NewMatrix(rows, cols, gaussian[T](seed, rows*cols))
}

func matrixKernels[T vec.Float](libraries []peers.Library[T]) []kernel {
	type library = *peers.Library[T]
	type matrix = *peers.Matrix[T]
	// Each kernel gets two vectors as long as a row, and two as long as a column.
	define := func(name string, bind func(l library, a matrix, row, row2, column, column2 []T) func()) kernel {
		return kernel{name, matrixShapes, nil, func(s shape) []timing.Contender {
			a := gaussianMatrix[T](0, s.rows, s.cols)
			row, row2, column, column2 := gaussian[T](1, s.cols), make([]T, s.cols), gaussian[T](2, s.rows), make([]T, s.rows)
			contenders := among(libraries, func(l library) func() { return bind(l, a, row, row2, column, column2) })
			return append(contenders, readOnce(a.Data))
		}}
	}
	// The shape is that of the result. B is square.
	product := func(name string, bind func(l library, dst, a, b matrix) func()) kernel {
		return kernel{name, productShapes, []shape{{8, 8192}, {128, 2048}}, func(s shape) []timing.Contender {
			dst, a, b := gaussianMatrix[T](0, s.rows, s.cols), gaussianMatrix[T](1, s.rows, s.cols), gaussianMatrix[T](2, s.cols, s.cols)
			return quickest(s, among(libraries, func(l library) func() { return bind(l, dst, a, b) }))
		}}
	}
	return []kernel{
		define("MatVec", func(l library, a matrix, x, _, _, dst []T) func() {
			return provided(l.MatVec != nil, func() { l.MatVec(dst, a, x) })
		}),
		define("MatTransVec", func(l library, a matrix, _, dst, x, _ []T) func() {
			return provided(l.MatTransVec != nil, func() { l.MatTransVec(dst, a, x) })
		}),
		define("Gradient", func(l library, a matrix, x, grad, b, scratch []T) func() {
			return provided(l.Gradient != nil, func() { l.Gradient(grad, a, x, b, scratch) })
		}),
		product("MatMul", func(l library, dst, a, b matrix) func() {
			return provided(l.MatMul != nil, func() { l.MatMul(dst, a, b) })
		}),
		product("MatTransMul", func(l library, dst, a, b matrix) func() {
			transposed := peers.NewMatrix(a.Cols, a.Rows, a.Data)
			return provided(l.MatTransMul != nil, func() { l.MatTransMul(dst, transposed, b) })
		}),
		product("MatMulTrans", func(l library, dst, a, b matrix) func() {
			return provided(l.MatMulTrans != nil, func() { l.MatMulTrans(dst, a, b) })
		}),
	}
}

// quickest leaves a large product to our best back end and OpenBLAS. The others
// would take seconds for each run.
func quickest(s shape, contenders []timing.Contender) []timing.Contender {
	if min(s.rows, s.cols) < 1000 {
		return contenders
	}
	contenders[0].Name = vec.Backends()[0]
	return slices.DeleteFunc(contenders, func(c timing.Contender) bool { return c.Name != vec.Backends()[0] && c.Name != peers.OpenBLAS })
}

// readOnce reads a matrix as four streams, as the kernels do. That draws more
// from memory than one stream can.
func readOnce[T vec.Float](data []T) timing.Contender {
	n := len(data) / 4
	quarters := [][]T{data[:n], data[n : 2*n], data[2*n : 3*n], data[3*n : 4*n]}
	return timing.Contender{Name: Limit, Run: func() { limit.Move(nil, quarters) }}
}
