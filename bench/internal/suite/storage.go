package suite

import (
	"math"
	"math/rand/v2"

	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/bench/internal/timing"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/storage"
	"github.com/proxstep/proxstep/vec"
)

var storedShapes = []shape{{100, 50}, {5000, 500}}

// storageKernels are those through which regress reads its matrix. T is the
// stored type, and the arithmetic is in float64.
func storageKernels[T vec.Float](libraries []peers.Library[T]) []kernel {
	sparse := []shape{{1850, 712}, {20000, 20000}}
	longColumn := []shape{{1 << 24, 1}}
	return []kernel{
		{"StoredMatVec", storedShapes, nil, func(s shape) []timing.Contender {
			a, x, dst := gaussianMatrix[T](0, s.rows, s.cols), gaussian[float64](1, s.cols), make([]float64, s.rows)
			return append(ours(func() { storage.MatVec(dst, a.Matrix, x) }), readOnce(a.Data))
		}},
		{"Transpose", []shape{{50, 100}, {500, 5000}}, nil, func(s shape) []timing.Contender {
			a, dst := gaussianMatrix[T](0, s.rows, s.cols).Matrix, gaussianMatrix[T](0, s.cols, s.rows).Matrix
			return besidePlain(func() { storage.Transpose(dst, a) }, func() {
				for j := range a.Cols {
					for i := range a.Rows {
						dst.Data[j*dst.Stride+i] = a.Data[i*a.Stride+j]
					}
				}
			})
		}},
		{"SparseDots", sparse, longColumn, func(s shape) []timing.Contender {
			public, a := sparseMatrix[T](s)
			r, dst, plainR, plainDst := gaussian[float64](1, s.rows), make([]float64, s.cols), gaussian[T](1, s.rows), make([]T, s.cols)
			return besidePlain(func() { a.Dots(dst, 0, r) }, func() { vec.SparseMatTransVec(plainDst, public, plainR) })
		}},
		{"SparseAxpy", sparse, longColumn, func(s shape) []timing.Contender {
			public, a := sparseMatrix[T](s)
			r, x, plainR := make([]float64, s.rows), gaussian[T](1, s.cols), make([]T, s.rows)
			return besidePlain(func() {
				floats.Clear(r)
				for j, factor := range x {
					a.Axpy(r, float64(factor), j)
				}
			}, func() { vec.SparseMatVec(plainR, public, x) })
		}},
		{"GramOfColumns", []shape{{4601, 57}, {10000, 100}, {1000, 1000}}, []shape{{1 << 16, 1024}}, func(s shape) []timing.Contender {
			return gram(libraries, s, s.cols, true)
		}},
		{"GramOfRows", []shape{{64, 64}, {1500, 38}, {500, 500}, {2000, 2000}}, []shape{{1024, 1 << 16}}, func(s shape) []timing.Contender {
			return gram(libraries, s, s.rows, false)
		}},
	}
}

func besidePlain(run, plain func()) []timing.Contender {
	return append(ours(run), timing.Contender{Name: peers.PlainGo, Run: plain})
}

func quantisedMatVec(s shape) []timing.Contender {
	// The limit reads as many bytes, in float32.
	values := gaussian[float32](0, s.rows*s.cols)
	q := storage.Quantised{Rows: s.rows, Cols: s.cols, Data: make([]int16, len(values)), Stride: s.cols}
	storage.Quantise(q.Data, values, 4096)
	x, dst := gaussian[float32](1, s.cols), make([]float64, s.rows)
	return append(ours(func() { storage.QuantisedMatVec(dst, q, x) }), readOnce(values[:len(values)/2]))
}

// sparseMatrix has about 12 entries in a column. A square one has 70 in the mean,
// spread as the counts of words in a text are, and a single column is half full.
func sparseMatrix[T vec.Float](s shape) (vec.SparseMatrix[T], *storage.Sparse[T]) {
	rng, private := rand.New(rand.NewPCG(1, 1)), storage.NewSparse[T](s.rows, s.cols, 0)
	public := vec.SparseMatrix[T]{Rows: s.rows, Cols: s.cols, ColStart: []int{0}}
	for j := range s.cols {
		length := 12.0
		switch {
		case s.cols == 1:
			length = float64(s.rows) / 2
		case s.rows == s.cols:
			length = 70 * float64(s.cols) / math.Log(float64(s.cols)/10) / float64(j+10)
		}
		gap := func() int { return 1 + int(rng.ExpFloat64()*max(0, float64(s.rows)/length-0.5)) }
		start := len(public.Data)
		for i := gap() - 1; i < s.rows; i += gap() {
			public.RowIndex, public.Data = append(public.RowIndex, i), append(public.Data, T(rng.NormFloat64()))
		}
		public.ColStart = append(public.ColStart, len(public.Data))
		if err := private.AppendColumn(public.RowIndex[start:], public.Data[start:]); err != nil {
			panic(err)
		}
	}
	return public, private
}

func gram[T vec.Float](libraries []peers.Library[T], s shape, n int, ofColumns bool) []timing.Contender {
	a, dst := gaussianMatrix[T](0, s.rows, s.cols), gaussianMatrix[float64](0, n, n)
	return quickest(s, among(libraries, func(l *peers.Library[T]) func() {
		return provided(l.Gram != nil, func() { l.Gram(dst, a, ofColumns) })
	}))
}
