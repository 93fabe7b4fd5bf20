package peers

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// A race counts only if all contenders do the same work.
func TestPeersAgree(t *testing.T) {
	testPeersAgree(t, Float64())
	testPeersAgree(t, Float32())
}

func testPeersAgree[T vec.Float](t *testing.T, libraries []Library[T]) {
	want := outcomes(Proxstep[T]())
	for _, l := range libraries {
		for name, got := range outcomes(l) {
			testkit.Near(t, l.Name+" "+name, got, want[name], 1000*testkit.Epsilon[T]())
		}
	}
}

// outcomes runs each operation that l has, always on the same operands.
func outcomes[T vec.Float](l Library[T]) map[string][]T {
	const rows, n = 11, 37
	all := map[string][]T{}
	try := func(name string, has bool, run func(v [][]T, a *Matrix[T]) T) {
		if !has {
			return
		}
		rng, v := rand.New(rand.NewPCG(1, 1)), make([][]T, 5)
		for i := range v {
			v[i] = testkit.Gaussian[T](rng, n)
		}
		result := run(v, NewMatrix(rows, n, testkit.Gaussian[T](rng, rows*n)))
		all[name] = append(slices.Concat(v...), result)
	}
	type vs = [][]T
	type m = *Matrix[T]
	for name, f := range map[string]func(x []T) T{"Sum": l.Sum, "Norm1": l.Norm1, "Norm2": l.Norm2, "NormInf": l.NormInf} {
		try(name, f != nil, func(v vs, _ m) T { return f(v[0]) })
	}
	for name, f := range map[string]func(x, y []T) T{"Dot": l.Dot, "Distance": l.Distance} {
		try(name, f != nil, func(v vs, _ m) T { return f(v[0], v[1]) })
	}
	for name, f := range map[string]func(x []T, by T){"Scale": l.Scale, "Shift": l.Shift} {
		try(name, f != nil, func(v vs, _ m) T { f(v[0], 3); return 0 })
	}
	for name, f := range map[string]func(dst, x []T, bound T){"Clamp": l.Clamp, "Soft": l.Soft} {
		try(name, f != nil, func(v vs, _ m) T { f(v[0], v[1], 0.5); return 0 })
	}
	try("Mul", l.Mul != nil, func(v vs, _ m) T { l.Mul(v[0], v[1]); return 0 })
	try("Axpy", l.Axpy != nil, func(v vs, _ m) T { l.Axpy(v[0], 3, v[1]); return 0 })
	try("Mix", l.Mix != nil, func(v vs, _ m) T { l.Mix(v[0], v[1:4]); return 0 })
	try("Step", l.Step != nil, func(v vs, _ m) T { return l.Step(v[0], v[1], v[2], v[3:], make([]T, n)) })
	try("MatVec", l.MatVec != nil, func(v vs, a m) T { l.MatVec(v[0][:rows], a, v[1]); return 0 })
	try("MatTransVec", l.MatTransVec != nil, func(v vs, a m) T { l.MatTransVec(v[0], a, v[1][:rows]); return 0 })
	try("Gradient", l.Gradient != nil, func(v vs, a m) T { l.Gradient(v[0], a, v[1], v[2][:rows], make([]T, rows)); return 0 })
	try("MatMul", l.MatMul != nil, func(v vs, a m) T {
		l.MatMul(NewMatrix(rows, 2, v[0][:2*rows]), a, NewMatrix(n, 2, slices.Concat(v[1], v[2])))
		return 0
	})
	try("MatTransMul", l.MatTransMul != nil, func(v vs, a m) T {
		l.MatTransMul(NewMatrix(n, 1, v[0]), a, NewMatrix(rows, 1, v[1][:rows]))
		return 0
	})
	try("MatMulTrans", l.MatMulTrans != nil, func(v vs, a m) T {
		l.MatMulTrans(NewMatrix(rows, 2, v[0][:2*rows]), a, NewMatrix(2, n, slices.Concat(v[1], v[2])))
		return 0
	})
	for name, side := range map[string]int{"GramOfRows": rows, "GramOfColumns": n} {
		try(name, l.Gram != nil, func(v vs, a m) T {
			dst := NewMatrix(side, side, make([]float64, side*side))
			l.Gram(dst, a, side == n)
			copy(v[0], testkit.Convert[T](dst.Row(side-1)))
			return 0
		})
	}
	return all
}
