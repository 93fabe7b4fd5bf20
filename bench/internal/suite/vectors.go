package suite

import (
	"math"
	"slices"

	"github.com/proxstep/proxstep/bench/internal/limit"
	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/bench/internal/timing"
	"github.com/proxstep/proxstep/ring"
	"github.com/proxstep/proxstep/vec"
)

// From two cache lines to more than a last-level cache holds.
var lengths = []shape{{0, 16}, {0, 128}, {0, 1024}, {0, 8192}, {0, 65536}, {0, 1 << 24}}

// The step is also raced where its last vector is not whole.
var stepLengths = slices.Concat(lengths[:2], []shape{{0, 301}, {0, 1003}}, lengths[2:])

func vectorKernels[T vec.Float](libraries []peers.Library[T]) []kernel {
	type library = *peers.Library[T]
	// The first of v is the one written, if any is.
	define := func(name string, count int, reads, writes []int, bind func(l library, v [][]T) func()) kernel {
		return kernel{name, lengths, nil, func(s shape) []timing.Contender {
			v := make([][]T, count)
			for i := range v {
				v[i] = gaussian[T](uint64(i), s.cols)
			}
			contenders := among(libraries, func(l library) func() { return bind(l, v) })
			return append(contenders, limitOn(pick(v, writes), pick(v, reads)))
		}}
	}
	first, second, both := []int{0}, []int{1}, []int{0, 1}
	unary := func(name string, get func(l library) func(x []T) T) kernel {
		return define(name, 1, first, nil, func(l library, v [][]T) func() {
			f, x := get(l), v[0]
			return provided(f != nil, func() { f(x) })
		})
	}
	binary := func(name string, get func(l library) func(x, y []T) T) kernel {
		return define(name, 2, both, nil, func(l library, v [][]T) func() {
			f, x, y := get(l), v[0], v[1]
			return provided(f != nil, func() { f(x, y) })
		})
	}
	inPlace := func(name string, get func(l library) func(x []T, by T)) kernel {
		return define(name, 1, first, first, func(l library, v [][]T) func() {
			f, x := get(l), v[0]
			return provided(f != nil, func() { f(x, -1) })
		})
	}
	bounding := func(name string, get func(l library) func(dst, x []T, bound T)) kernel {
		return define(name, 2, second, first, func(l library, v [][]T) func() {
			f, dst, x := get(l), v[0], v[1]
			return provided(f != nil, func() { f(dst, x, 0.5) })
		})
	}
	// No peer has these.
	alone := func(name string, reads []int, run func(v [][]T)) kernel {
		return define(name, len(reads)+1, reads, first, func(l library, v [][]T) func() {
			return provided(l.Name == "", func() { run(v) })
		})
	}
	// Some CPUs take another time over a result that is NaN.
	ofPositive := func(name string, run func(dst, x []T)) kernel {
		return define(name, 2, second, first, func(l library, v [][]T) func() {
			if l.Name == "" {
				vec.Mul(v[1], v[1], v[1])
			}
			return provided(l.Name == "", func() { run(v[0], v[1]) })
		})
	}
	logSum, bdf3 := vec.LogSumShrinkage[T](0.5, 1), []T{2. / 11, -9. / 11, 18. / 11}
	pieces := []vec.Piece[T]{{From: 0.5, Slope: 1.5, Origin: 0.5}, {From: 1.5, Slope: 1}}

	return []kernel{
		binary("Dot", func(l library) func(x, y []T) T { return l.Dot }),
		binary("Distance", func(l library) func(x, y []T) T { return l.Distance }),
		unary("Sum", func(l library) func([]T) T { return l.Sum }),
		unary("Norm1", func(l library) func([]T) T { return l.Norm1 }),
		unary("Norm2", func(l library) func([]T) T { return l.Norm2 }),
		unary("NormInf", func(l library) func([]T) T { return l.NormInf }),
		inPlace("Scale", func(l library) func([]T, T) { return l.Scale }),
		inPlace("Shift", func(l library) func([]T, T) { return l.Shift }),
		define("Mul", 2, both, first, func(l library, v [][]T) func() {
			f, x, signs := l.Mul, v[0], v[1]
			for i := 0; l.Name == "" && i < len(signs); i++ { // so that x neither grows nor shrinks
				signs[i] = T(math.Copysign(1, float64(signs[i])))
			}
			return provided(f != nil, func() { f(x, signs) })
		}),
		define("Axpy", 2, both, first, func(l library, v [][]T) func() {
			f, y, x := l.Axpy, v[0], v[1]
			return provided(f != nil, func() { f(y, 0.5, x) })
		}),
		bounding("Clamp", func(l library) func(_, _ []T, _ T) { return l.Clamp }),
		bounding("SoftThreshold", func(l library) func(_, _ []T, _ T) { return l.Soft }),
		define("Mix", 4, []int{1, 2, 3}, first, func(l library, v [][]T) func() {
			f, dst, xs := l.Mix, v[0], v[1:]
			return provided(f != nil, func() { f(dst, xs) })
		}),
		{"FusedStep", stepLengths, nil, func(s shape) []timing.Contender { return fusedStep(libraries, s.cols) }},
		alone("MixAffine", []int{1, 2, 3}, func(v [][]T) { vec.MixAffine(v[0], bdf3, v[1:]) }),
		alone("SoftThresholdEach", []int{1, 2}, func(v [][]T) { vec.SoftThresholdEach(v[0], v[1], 1, v[2]) }),
		alone("ClampEach", []int{1, 2, 3}, func(v [][]T) { vec.ClampEach(v[0], v[1], v[2], v[3]) }),
		alone("LogSumShrinkage", second, func(v [][]T) { vec.Shrink(v[0], v[1], &logSum) }),
		alone("Piecewise", second, func(v [][]T) { vec.Piecewise(v[0], v[1], pieces...) }),
		alone("ProjectSimplex", second, func(v [][]T) { vec.ProjectSimplex(v[0], v[1], 1) }),
		alone("ProjectL1Ball", second, func(v [][]T) { vec.ProjectL1Ball(v[0], v[1], 1) }),
		alone("Div", []int{1, 2}, func(v [][]T) { vec.Div(v[0], v[1], v[2]) }),
		ofPositive("Sqrt", vec.Sqrt[T]),
		alone("Exp", second, func(v [][]T) { vec.Exp(v[0], v[1]) }),
		ofPositive("Log", vec.Log[T]),
		ofPositive("Log1p", vec.Log1p[T]),
		alone("LogisticLoss", []int{1, 2}, func(v [][]T) { vec.LogisticLoss(v[0], v[1], v[2]) }),
	}
}

func pick[T vec.Float](v [][]T, indices []int) (picked [][]T) {
	for _, i := range indices {
		picked = append(picked, v[i])
	}
	return picked
}

// limitOn moves the bytes of a kernel. What it writes is arbitrary, so it gets
// copies of the slices that it writes.
func limitOn[T vec.Float](writes, reads [][]T) timing.Contender {
	started := false
	return timing.Contender{Name: Limit, Run: func() {
		for i := 0; !started && i < len(writes); i++ {
			private := slices.Clone(writes[i])
			if &reads[0][0] == &writes[i][0] {
				reads[0] = private
			}
			writes[i] = private
		}
		started = true
		limit.Move(writes, reads)
	}}
}

// fusedStep iterates with a constant gradient. Entries then drift or stay at 0,
// so none overflows or decays to a subnormal.
func fusedStep[T vec.Float](libraries []peers.Library[T], n int) []timing.Contender {
	history, mixed, gradient, scratch := ring.New[T](3, n), make([]T, n), gaussian[T](1, n), make([]T, n)
	// A pause must not be charged for the first touch of these pages.
	for _, fresh := range append([][]T{history.Next(), mixed}, history.History()...) {
		clear(fresh)
	}
	contenders := among(libraries, func(l *peers.Library[T]) func() {
		return provided(l.Step != nil, func() {
			l.Step(history.Next(), mixed, gradient, history.History()[1:], scratch)
			history.Advance()
		})
	})
	// The limit has its own ring, since it writes nonsense.
	spare, point := ring.New[T](3, n), make([]T, n)
	return append(contenders, timing.Contender{Name: Limit, Run: func() {
		limit.Move([][]T{spare.Next(), point}, [][]T{point, gradient, spare.At(0), spare.At(1)})
		spare.Advance()
	}})
}
