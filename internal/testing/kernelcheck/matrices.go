package kernelcheck

import "github.com/proxstep/proxstep/vec"

// matrix draws a matrix whose Data ends with its last entry. The padding is
// NaN, which shows in the result if it is read.
func (in *Inputs[T]) matrix(rows, cols int) vec.Matrix[T] {
	m := vec.Matrix[T]{Rows: rows, Cols: cols, Stride: cols + in.Padding}
	if rows > 0 && cols > 0 {
		m.Data = junk[T]((rows-1)*m.Stride + cols)
	}
	for i := range rows {
		copy(m.Row(i), in.numbers(cols))
	}
	return m
}

// untouched is the padding of a destination.
const untouched = 7

func over[T vec.Float](m vec.Matrix[T], data []T) vec.Matrix[T] {
	m.Data = data
	return m
}

// An entries function reads a matrix, or its transpose.
type entries func(i, j int) exact

func plain[T vec.Float](m vec.Matrix[T]) entries {
	return func(i, j int) exact { return given(m.Data[i*m.Stride+j]) }
}

func (e entries) transposed() entries { return func(i, j int) exact { return e(j, i) } }

func times[T vec.Float](m entries, rows int, x []exact) []exact {
	return each(rows, func(i int) exact {
		return sumOf[T](len(x), func(j int) (a, b exact) { return m(i, j), x[j] })
	})
}

func allGiven[T vec.Float](x []T) []exact {
	return each(len(x), func(i int) exact { return given(x[i]) })
}

func matrices[T vec.Float]() []Kernel[T] {
	return []Kernel[T]{
		{"MatVec", func(in *Inputs[T]) Call[T] {
			a := in.matrix(in.Rows, in.N)
			return matrixVector(vec.MatVec[T], a, plain(a), a.Rows, in.numbers(a.Cols))
		}},
		{"MatTransVec", func(in *Inputs[T]) Call[T] {
			a := in.matrix(in.Rows, in.N)
			return matrixVector(vec.MatTransVec[T], a, plain(a).transposed(), a.Cols, in.numbers(a.Rows))
		}},
		{"LeastSquaresGradient", gradient[T]},
		{"MatMul", func(in *Inputs[T]) Call[T] {
			a, b := in.matrix(in.Rows, in.Depth), in.matrix(in.Depth, in.N)
			return product(vec.MatMul[T], in.matrix(in.Rows, in.N), a, b, plain(a), plain(b), in.Depth)
		}},
		{"MatTransMul", func(in *Inputs[T]) Call[T] {
			a, b := in.matrix(in.Depth, in.Rows), in.matrix(in.Depth, in.N)
			return product(vec.MatTransMul[T], in.matrix(in.Rows, in.N), a, b, plain(a).transposed(), plain(b), in.Depth)
		}},
		{"MatMulTrans", func(in *Inputs[T]) Call[T] {
			a, b := in.matrix(in.Depth, in.N), in.matrix(in.Rows, in.N)
			return product(vec.MatMulTrans[T], in.matrix(in.Depth, in.Rows), a, b, plain(a), plain(b).transposed(), in.N)
		}},
	}
}

func matrixVector[T vec.Float](run func(dst []T, a vec.Matrix[T], x []T), a vec.Matrix[T], factor entries, n int, x []T) Call[T] {
	return Call[T]{
		Operands: [][]T{junk[T](n), a.Data, x},
		Run:      func(v [][]T, _ *[3]T) { run(v[0], over(a, v[1]), v[2]) },
		written:  [][]exact{times[T](factor, n, allGiven(x))},
	}
}

func gradient[T vec.Float](in *Inputs[T]) Call[T] {
	a, x, b := in.matrix(in.Rows, in.N), in.numbers(in.N), in.numbers(in.Rows)
	fitted := plain(a)
	residuals := each(a.Rows, func(i int) exact {
		var t total[T]
		for j, v := range x {
			t.add(fitted(i, j), given(v))
		}
		t.add(minusOne, given(b[i]))
		return t.result()
	})
	squares := sumOf[T](a.Rows, func(i int) (a, b exact) { return residuals[i], residuals[i] })
	return Call[T]{
		Operands: [][]T{junk[T](in.N), a.Data, x, b},
		Run:      func(v [][]T, results *[3]T) { results[0] = vec.LeastSquaresGradient(v[0], over(a, v[1]), v[2], v[3]) },
		written:  [][]exact{times[T](plain(a).transposed(), a.Cols, residuals)},
		results:  []exact{{value: squares.value / 2, slack: squares.slack}},
	}
}

func product[T vec.Float](run func(dst, a, b vec.Matrix[T]), dst, a, b vec.Matrix[T], left, right entries, depth int) Call[T] {
	want := each(len(dst.Data), func(at int) exact {
		i, j := at/dst.Stride, at%dst.Stride
		if j >= dst.Cols {
			dst.Data[at] = untouched
			return given[T](untouched)
		}
		return sumOf[T](depth, func(k int) (a, b exact) { return left(i, k), right(k, j) })
	})
	return Call[T]{
		Operands: [][]T{dst.Data, a.Data, b.Data},
		Run:      func(v [][]T, _ *[3]T) { run(over(dst, v[0]), over(a, v[1]), over(b, v[2])) },
		written:  [][]exact{want},
	}
}
