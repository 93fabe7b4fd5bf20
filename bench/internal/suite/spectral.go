package suite

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/lapack64"

	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/bench/internal/timing"
	"github.com/proxstep/proxstep/ops"
)

var (
	squareShapes  = []shape{{10, 10}, {20, 20}, {50, 50}, {100, 100}, {200, 200}}
	nuclearShapes = append([]shape{{30, 200}, {200, 30}}, squareShapes...)
)

// A spectralContest is a prox of ours, and one on gonum's LAPACK. That reuses all its
// memory, which package mat would not.
type spectralContest struct {
	name  string
	shape shape
	make  func(s shape) (us ops.Operator[float64], gonum func(dst, x []float64))
}

func spectralContests() (all []spectralContest) {
	for _, s := range squareShapes {
		all = append(all, spectralContest{"PSDCone", s, psdCones})
	}
	for _, s := range nuclearShapes {
		all = append(all, spectralContest{"Nuclear", s, nuclearNorms})
	}
	return all
}

// spectralRaces takes Gaussian matrices, of whose values about half survive.
func spectralRaces() (all []Race) {
	for _, c := range spectralContests() {
		all = append(all, race[float64]("Prox"+c.name, c.shape, func() []timing.Contender {
			n := c.shape.rows * c.shape.cols
			x, dst := gaussian[float64](1, n), make([]float64, n)
			us, gonum := c.make(c.shape)
			return append(ours(func() { us.Prox(dst, x, 1) }), timing.Contender{Name: peers.Gonum, Run: func() { gonum(dst, x) }})
		}))
	}
	return all
}

func general(rows, cols int, data []float64) blas64.General {
	return blas64.General{Rows: rows, Cols: cols, Stride: cols, Data: data}
}

// workspace asks a routine how much it wants.
func workspace(routine func(work []float64, length int)) []float64 {
	size := []float64{0}
	routine(size, -1)
	return make([]float64, int(size[0]))
}

func psdCones(s shape) (us ops.Operator[float64], gonum func(dst, x []float64)) {
	n := s.rows
	a, values := blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: make([]float64, n*n)}, make([]float64, n)
	factor := func(work []float64, length int) { lapack64.Syev(lapack.EVCompute, a, values, work, length) }
	work := workspace(factor)
	return must(ops.NewPSDCone[float64](n)), func(dst, x []float64) {
		for i := range n {
			for j := i; j < n; j++ {
				a.Data[i*n+j] = (x[i*n+j] + x[j*n+i]) / 2
			}
		}
		factor(work, len(work))
		first := n // of the positive values, which ascend
		for ; first > 0 && values[first-1] > 0; first-- {
			values[first-1] = math.Sqrt(values[first-1])
		}
		for i := range n {
			floats.Mul(a.Data[i*n:][first:n], values[first:])
		}
		kept := blas64.General{Rows: n, Cols: n - first, Stride: n, Data: a.Data[first:]}
		blas64.Syrk(blas.NoTrans, 1, kept, 0, blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: dst})
		for i := range n {
			for j := range i {
				dst[i*n+j] = dst[j*n+i]
			}
		}
	}
}

// nuclearNorms lets gonum, like us, find the vectors of the shorter side only.
func nuclearNorms(s shape) (us ops.Operator[float64], gonum func(dst, x []float64)) {
	short, long := min(s.rows, s.cols), max(s.rows, s.cols)
	threshold := math.Sqrt(float64(long))
	a, values := general(s.rows, s.cols, make([]float64, short*long)), make([]float64, short)
	vectors, unused := general(short, short, make([]float64, short*short)), general(1, 1, nil)
	tall := s.rows >= s.cols // gonum is quicker at right vectors, so a square counts as tall
	factor := func(work []float64, length int) {
		if tall {
			lapack64.Gesvd(lapack.SVDNone, lapack.SVDStore, a, unused, vectors, values, work, length)
		} else {
			lapack64.Gesvd(lapack.SVDStore, lapack.SVDNone, a, vectors, unused, values, work, length)
		}
	}
	work := workspace(factor)
	return must(ops.NewNuclear(s.rows, s.cols, threshold)), func(dst, x []float64) {
		copy(a.Data, x)
		factor(work, len(work))
		rank := 0
		for ; rank < short && values[rank] > threshold; rank++ {
			values[rank] = 1 - threshold/values[rank]
		}
		in, out, kept := general(s.rows, s.cols, x), general(s.rows, s.cols, dst), vectors
		if tall {
			kept.Rows = rank
			scores := general(long, rank, a.Data)
			blas64.Gemm(blas.NoTrans, blas.Trans, 1, in, kept, 0, scores)
			for i := range long {
				floats.Mul(scores.Data[i*rank:][:rank], values[:rank])
			}
			blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, scores, kept, 0, out)
			return
		}
		kept.Cols = rank
		scores := general(rank, long, a.Data)
		blas64.Gemm(blas.Trans, blas.NoTrans, 1, kept, in, 0, scores)
		for i, share := range values[:rank] {
			floats.Scale(share, scores.Data[i*long:][:long])
		}
		blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, kept, scores, 0, out)
	}
}
