package regress

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/proxstep/proxstep/regress/internal/loss"
)

// A Loss says what it costs to give a row the score z = Ax + intercept + offset
// when its response is b. The objective adds that up over the rows, each times its
// weight. The zero Loss is the squared error ½(z − b)². A Loss is a plain value,
// and comparable.
type Loss struct{ family loss.Family }

// Logistic returns the loss for two classes,
//
//	log(1 + eᶻ) − b·z
//
// The label b is 0 or 1, or a share in between; −1 is read as 0. The probability
// of class 1 is 1/(1 + e⁻ᶻ).
func Logistic() Loss { return Loss{loss.Logistic{}} }

// Poisson returns the loss for counts,
//
//	eᶻ − b·z − (b − b·log b)
//
// which is 0 where eᶻ, the expected count, equals b. Any b ≥ 0 will do.
func Poisson() Loss { return Loss{loss.Poisson{}} }

// Huber returns a loss that outliers sway less than they do the squared error:
//
//	(z − b)²/2                    while |z − b| ≤ delta
//	delta·(|z − b| − delta/2)     beyond
//
// delta is in the units of b. [Model.NewSolver] refuses one that is not finite and
// above 0.
func Huber(delta float64) Loss { return Loss{loss.Huber{Delta: delta}} }

type namedLoss struct {
	name string
	loss Loss
}

// namedLosses lists every loss, with the given parameter where it takes one.
func namedLosses(delta float64) []namedLoss {
	return []namedLoss{{"squared", Loss{}}, {"logistic", Logistic()}, {"poisson", Poisson()}, {"huber", Huber(delta)}}
}

func (l Loss) delta() float64 {
	huber, _ := l.family.(loss.Huber)
	return huber.Delta
}

func (l Loss) name() string {
	for _, named := range namedLosses(l.delta()) {
		if named.loss == l || math.IsNaN(named.loss.delta()) { // NaN equals nothing
			return named.name
		}
	}
	return "unknown"
}

// String returns "squared", "logistic", "poisson", or a name with its parameter, such as
// "huber(1.5)".
func (l Loss) String() string {
	if delta := l.delta(); delta != 0 {
		return fmt.Sprintf("%s(%g)", l.name(), delta)
	}
	return l.name()
}

// MarshalText returns [Loss.String], so that [Options] keep their loss in JSON.
func (l Loss) MarshalText() ([]byte, error) { return []byte(l.String()), nil }

// UnmarshalText reads what [Loss.String] returns. After an error l is untouched.
func (l *Loss) UnmarshalText(text []byte) error {
	name, parameter, open := strings.Cut(string(text), "(")
	parameter, closed := strings.CutSuffix(parameter, ")")
	delta, err := strconv.ParseFloat(parameter, 64)
	for _, named := range namedLosses(delta) {
		if named.name == name && (!open || closed && err == nil && named.loss.delta() != 0) {
			*l = named.loss
			return nil
		}
	}
	return fmt.Errorf("regress: the loss %.80q is unknown: want a name such as logistic or huber(1.5)", text)
}

// GobEncode is MarshalText for package gob, which would otherwise refuse [Options].
func (l Loss) GobEncode() ([]byte, error) { return l.MarshalText() }

// GobDecode undoes GobEncode.
func (l *Loss) GobDecode(data []byte) error { return l.UnmarshalText(data) }
