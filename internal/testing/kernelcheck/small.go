package kernelcheck

import (
	"math"

	"github.com/proxstep/proxstep/internal/small"
	"github.com/proxstep/proxstep/vec"
)

// SmallKernels returns every kernel of small.
func SmallKernels() []wideKernel {
	strided := func(run func(dst, a []float64, stride int, x []float64)) func([]float64, vec.Matrix[float64], []float64) {
		return func(dst []float64, a vec.Matrix[float64], x []float64) { run(dst, a.Data, a.Stride, x) }
	}
	return []wideKernel{
		{"SmallMatVec", func(in *wideInputs) wideCall {
			a := in.matrix(in.Rows, in.N)
			return matrixVector(strided(small.MatVec), a, plain(a), a.Rows, in.numbers(a.Cols))
		}},
		{"SmallAbsMatVec", func(in *wideInputs) wideCall {
			a, x := in.matrix(in.Rows, in.N), in.numbers(in.N)
			c := matrixVector(strided(small.AbsMatVec), a, plain(a), a.Rows, x)
			c.written[0] = each(a.Rows, func(i int) exact {
				return sumOf[float64](len(x), func(j int) (_, _ exact) { return given(math.Abs(a.Row(i)[j])), given(math.Abs(x[j])) })
			})
			return c
		}},
		{"SmallMatTransVec", func(in *wideInputs) wideCall {
			a := in.matrix(in.Rows, in.N)
			return matrixVector(strided(small.MatTransVec), a, plain(a).transposed(), a.Cols, in.numbers(a.Rows))
		}},
		{"SmallAddMatTransVec", func(in *wideInputs) wideCall {
			list := make([]int, in.Rows)
			for i := range list {
				list[i] = i
			}
			return addingRows(in, list, strided(small.AddMatTransVec))
		}},
		{"SmallAddRows", func(in *wideInputs) wideCall {
			list := in.Rand.Perm(in.Rows)[in.Rows/3:]
			return addingRows(in, list, func(dst []float64, a vec.Matrix[float64], x []float64) {
				small.AddRows(dst, &a, list, x)
			})
		}},
		{"ScaleRows", scaleRows},
		{"Nonzeros", nonzeros},
		{"Violations", violations},
		binary("Largest", small.Largest, func(x, y []float64) exact {
			return greatest(each(len(x), func(i int) exact { return given(math.Abs(x[i] * y[i])) }))
		}),
	}
}

func addingRows(in *wideInputs, list []int, run func(dst []float64, a vec.Matrix[float64], x []float64)) wideCall {
	dst, a, x := in.numbers(in.N), in.matrix(in.Rows, in.N), in.numbers(len(list))
	return wideCall{
		Operands: [][]float64{dst, a.Data, x},
		Run:      func(v [][]float64, _ *[3]float64) { run(v[0], over(a, v[1]), v[2]) },
		written: [][]exact{each(in.N, func(j int) exact {
			return sumOf[float64](len(list)+1, func(k int) (_, _ exact) {
				if k == len(list) {
					return given(dst[j]), one
				}
				return given(a.Row(list[k])[j]), given(x[k])
			})
		})},
	}
}

func scaleRows(in *wideInputs) wideCall {
	a, factors := in.matrix(in.Rows, in.N), in.numbers(in.Rows)
	scaled := func(k, j int) exact { return given(factors[k] * a.Row(k)[j]) }
	return wideCall{
		Operands: [][]float64{junk[float64](in.Rows * in.N), junk[float64](in.N), a.Data, factors},
		Run:      func(v [][]float64, _ *[3]float64) { small.ScaleRows(v[0], v[1], v[2], a.Stride, v[3]) },
		written: [][]exact{
			each(in.Rows*in.N, func(i int) exact { return scaled(i/in.N, i%in.N) }),
			each(in.N, func(j int) exact {
				return sumOf[float64](in.Rows, func(k int) (_, _ exact) { return scaled(k, j), given(a.Row(k)[j]) })
			}),
		},
	}
}

func nonzeros(in *wideInputs) wideCall {
	x, want := in.numbers(in.N), uint64(0)
	for i := range x {
		if in.Rand.IntN(2) == 0 {
			x[i] = math.Copysign(0, x[i])
		}
		if x[i] != 0 {
			want |= 1 << i
		}
	}
	return wideCall{
		Operands: [][]float64{x},
		Run: func(v [][]float64, results *[3]float64) {
			word := small.Nonzeros(v[0])
			results[0], results[1] = float64(word>>32), float64(uint32(word))
		},
		results: []exact{given(float64(want >> 32)), given(float64(uint32(want)))},
	}
}

func violations(in *wideInputs) wideCall {
	x, lower, upper, weights := in.numbers(in.N), in.numbers(in.N), in.numbers(in.N), in.numbers(in.N)
	want := each(in.N, func(i int) exact {
		if miss := weights[i] * max(x[i]-upper[i], lower[i]-x[i]); !math.IsNaN(miss) {
			return given(miss)
		}
		return anything
	})
	return wideCall{
		Operands: [][]float64{junk[float64](in.N), x, lower, upper, weights},
		Run:      func(v [][]float64, results *[3]float64) { results[0] = small.Violations(v[0], v[1], v[2], v[3], v[4]) },
		written:  [][]exact{want},
		results:  []exact{greatest(want)},
	}
}

// greatest is the largest of the terms and 0, unless one is unspecified or NaN.
func greatest(terms []exact) exact {
	var top float64
	for _, term := range terms {
		if term == anything || math.IsNaN(term.value) {
			return anything
		}
		top = max(top, term.value)
	}
	return given(top)
}
