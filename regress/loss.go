package regress

import "github.com/proxstep/proxstep/regress/internal/loss"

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
