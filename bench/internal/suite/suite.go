// Package suite lists the races that the measure command runs.
package suite

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/proxstep/proxstep/bench/internal/peers"
	"github.com/proxstep/proxstep/bench/internal/timing"
	"github.com/proxstep/proxstep/internal/floats"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// A Race is one piece of work, in one type and at one size.
type Race struct {
	Name, Type, Size string
	// Large says that the operands take too much memory to keep beside all others.
	Large bool
	// Pause says that the race measures stop-the-world pauses, not speed.
	Pause bool
	// Prepare allocates the operands.
	Prepare func() []timing.Contender
}

// ID returns the race's name in benchstat's style.
func (r Race) ID() string { return fmt.Sprintf("%s/type=%s/size=%s", r.Name, r.Type, r.Size) }

// The names of contenders that are neither ours nor a peer's.
const (
	Limit    = "limit"    // moves the same bytes, and does nothing else
	Baseline = "baseline" // a part of our work, to be subtracted
)

// Heats groups the races with a wanted ID into those to be run together: the
// small ones all in one, a large one with its twin of the other type, and a
// pause alone.
func Heats(wanted func(id string) bool) (heats [][]Race) {
	together := func(a, b Race) bool {
		return !a.Pause && !b.Pause && (!a.Large && !b.Large || a.Name == b.Name && a.Size == b.Size)
	}
	for _, r := range slices.Concat(races(peers.Float64()), races(peers.Float32())) {
		if !wanted(r.ID()) {
			continue
		}
		if i := slices.IndexFunc(heats, func(heat []Race) bool { return together(heat[0], r) }); i >= 0 {
			heats[i] = append(heats[i], r)
		} else {
			heats = append(heats, []Race{r})
		}
	}
	return heats
}

func races[T vec.Float](libraries []peers.Library[T]) []Race {
	libraries = append([]peers.Library[T]{peers.Proxstep[T]()}, libraries...)
	kernels := slices.Concat(vectorKernels(libraries), matrixKernels(libraries), storageKernels(libraries))
	if floats.Single[T]() {
		kernels = append(kernels, kernel{"QuantisedMatVec", storedShapes, nil, quantisedMatVec})
	}
	var all []Race
	for _, k := range kernels {
		for _, s := range k.shapes {
			all = append(all, race[T](k.name, s, func() []timing.Contender { return k.prepare(s) }))
		}
	}
	return slices.Concat(all, opsRaces[T](), solverRaces(libraries), mapsRaces[T](), pauseRaces[T](kernels))
}

func race[T vec.Float](name string, s shape, prepare func() []timing.Contender) Race {
	return Race{Name: name, Type: fmt.Sprintf("%T", T(0)), Size: s.String(), Large: max(1, s.rows)*s.cols > 3<<20, Prepare: prepare}
}

// A shape is rows × cols, or with no rows a vector's length.
type shape struct{ rows, cols int }

func (s shape) String() string {
	if s.rows == 0 {
		return fmt.Sprint(s.cols)
	}
	return fmt.Sprintf("%dx%d", s.rows, s.cols)
}

// A kernel is raced at each of its shapes.
type kernel struct {
	name    string
	shapes  []shape
	pauses  []shape // for the race of pauses, if the usual ones do not suit
	prepare func(s shape) []timing.Contender
}

// pauseRaces runs each kernel on an input of 512 MB. Matrices come square, as
// one row, and with very short rows.
func pauseRaces[T vec.Float](kernels []kernel) (all []Race) {
	n := int(floats.Choose[T](128<<20, 64<<20))
	for _, k := range kernels {
		shapes := []shape{{0, n}}
		switch {
		case k.pauses != nil:
			shapes = k.pauses
		case k.shapes[0].rows > 0:
			shapes = []shape{{8192, n / 8192}, {1, n}, {n / 2, 2}}
		}
		for _, s := range shapes {
			r := race[T]("Pause"+k.name, s, func() []timing.Contender { return k.prepare(s)[:1] })
			r.Pause = true
			all = append(all, r)
		}
	}
	return all
}

// gaussian returns n normal numbers. Past a length that no branch predictor
// learns they repeat, which is quicker to make.
func gaussian[T vec.Float](seed uint64, n int) []T {
	x := make([]T, n)
	for filled := copy(x, testkit.Gaussian[T](rand.New(rand.NewPCG(seed, 0)), min(n, 100_003))); filled < n; {
		filled += copy(x[filled:], x[:filled])
	}
	return x
}

// among returns a contender for each library for which bind returns a function.
func among[T vec.Float](libraries []peers.Library[T], bind func(l *peers.Library[T]) func()) (contenders []timing.Contender) {
	for _, l := range libraries {
		if run := bind(&l); run != nil {
			contenders = append(contenders, timing.Contender{Name: l.Name, Run: run})
		}
	}
	return contenders
}

// provided returns run if the library has the operation.
func provided(has bool, run func()) func() {
	if !has {
		return nil
	}
	return run
}

func ours(run func()) []timing.Contender { return []timing.Contender{{Run: run}} }
