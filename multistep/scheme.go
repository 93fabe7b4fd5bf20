package multistep

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/proxstep/proxstep/internal/bdf"
)

// A Scheme chooses the weights ξ that mix the latest iterates into the point x̃
// at which the map is applied next. The zero Scheme is the adaptive default,
// which needs no tuning: at present it is [Momentum] for a [ProxGradient] with a
// step of about 1/L or less, BDF(2) for a [PrimalDual] that denoises a long
// signal, and [Anderson] for any other map. It alone also scales
// the columns of a loss, and turns to Newton steps where those of the map are slow.
//
// A Scheme is immutable, so goroutines may share it. One made from bad
// parameters carries the error, which [New] returns.
type Scheme struct {
	kind    schemeKind
	name    string
	weights []float64 // of a fixed scheme
	depth   int       // of Anderson mixing
	err     error
}

type schemeKind uint8

const (
	defaultKind schemeKind = iota
	fixedKind
	momentumKind
	andersonKind
)

// maxAndersonDepth is far beyond the depth at which the fit loses all accuracy.
const maxAndersonDepth = 64

// BDF returns the backward differentiation formula of the given order, 1 to 6.
// Order 1 is the plain iteration x⁺ = 𝓕(x). It runs with no safeguard.
func BDF(order int) Scheme {
	s := Scheme{kind: fixedKind, name: fmt.Sprintf("BDF(%d)", order)}
	if order < 1 || order > bdf.MaxOrder {
		s.err = fmt.Errorf("multistep: BDF order is %d, want 1 to %d", order, bdf.MaxOrder)
		return s
	}
	s.weights = bdf.Weights(order)
	return s
}

// Weights returns the scheme x̃ = Σ ξᵢxᵢ, oldest iterate first. The weights
// must sum to 1, to the precision of a float32. It runs with no safeguard.
func Weights(xi ...float64) Scheme {
	s := Scheme{kind: fixedKind, name: fmt.Sprintf("Weights%.4g", xi), weights: slices.Clone(xi)}
	var sum, magnitude float64
	for _, weight := range xi {
		sum += weight
		magnitude += math.Abs(weight)
	}
	switch {
	case !(magnitude <= math.MaxFloat32):
		s.err = fmt.Errorf("multistep: weights are %g, want finite values", xi)
	case math.Abs(sum-1) > min(0x1p-23*magnitude, 1e-3):
		s.err = fmt.Errorf("multistep: weights sum to %g, want 1", sum)
	}
	return s
}

// TwoStep returns the two weights that are fastest for alternating projections
// between subspaces. With rho in (0, 1] equal to 1 minus the plain iteration's
// rate, it converges at the rate 1 − √rho. It runs with no safeguard.
func TwoStep(rho float64) Scheme {
	s := Scheme{kind: fixedKind, name: fmt.Sprintf("TwoStep(%.4g)", rho)}
	if !(rho > 0 && rho <= 1) {
		s.err = fmt.Errorf("multistep: TwoStep rho is %g, want a value in (0, 1]", rho)
		return s
	}
	root := math.Sqrt(rho)
	s.weights = []float64{-(1 - root) / (1 + root), 2 / (1 + root)}
	return s
}

// Momentum returns Nesterov's two-step extrapolation, restarted whenever the
// step turns against the direction of travel. It suits maps that descend, such
// as proximal gradient, and costs little more than a fixed scheme. Where it proves
// unstable it falls back on plain steps, and is then slower than BDF(1).
func Momentum() Scheme {
	return Scheme{kind: momentumKind, name: "Momentum"}
}

// Anderson returns Anderson acceleration over the last depth steps, 1 to 64;
// 5 to 10 is usual. It picks the weights that would make the residual smallest
// if the map were affine. The fit is regularised, a step that makes matters worse
// is dropped for a plain one, and momentum stands in where no fit helps. It is safe
// on any map, and keeps about 2·depth vectors.
func Anderson(depth int) Scheme {
	s := Scheme{kind: andersonKind, name: fmt.Sprintf("Anderson(%d)", depth), depth: depth}
	if depth < 1 || depth > maxAndersonDepth {
		s.err = fmt.Errorf("multistep: Anderson depth is %d, want 1 to %d", depth, maxAndersonDepth)
	}
	return s
}

// String names the scheme, for tables and logs.
func (s Scheme) String() string {
	if s.kind == defaultKind {
		return "Default"
	}
	return s.name
}

// FixedWeights returns a copy of the weights of [BDF], [Weights] or [TwoStep],
// oldest first. It fails for bad parameters, and for a scheme that adapts.
func (s Scheme) FixedWeights() ([]float64, error) {
	if s.err != nil {
		return nil, s.err
	}
	if s.kind != fixedKind {
		return nil, errors.New("multistep: scheme " + s.String() + " has no fixed weights")
	}
	return slices.Clone(s.weights), nil
}

// historyDepth returns how many iterates the scheme mixes.
func (s Scheme) historyDepth() int {
	switch s.kind {
	case momentumKind:
		return 2
	case andersonKind:
		return s.depth + 1
	default:
		return len(s.weights)
	}
}
