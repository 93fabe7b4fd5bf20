package regresstest

import (
	"hash/fnv"
	"math/rand/v2"
)

// A Stress is a set of ways in which raw data differ from tidy data.
type Stress uint8

// The stresses.
const (
	Units           Stress = 1 << iota // columns times 1e-6 to 1e6
	Levels                             // constants added to columns and to b
	RepeatedRows                       // exact copies
	RepeatedColumns                    // exact copies, where the penalty treats them alike
	SmallResponse                      // a tiny b, rare events or low rates
	AllStresses     = 1<<iota - 1
)

func (s Stress) String() string {
	var text string
	for i, name := range []string{"units", "levels", "rows", "columns", "small"} {
		if s&(1<<i) != 0 {
			text += "," + name
		}
	}
	if text == "" {
		return "tidy"
	}
	return text[1:]
}

// A Recipe determines a [Problem].
type Recipe struct {
	Seed          uint64
	Loss, Penalty string
	Stress        Stress

	Wide, Sparse, Intercept, Weights, Offset, Standardize bool

	// Large makes a wide problem large enough for a dense A to have a narrow copy.
	Large bool
}

// NewRecipe draws the layout and the model's options from its arguments.
func NewRecipe(seed uint64, loss, penalty string, stress Stress) Recipe {
	r := Recipe{Seed: seed, Loss: loss, Penalty: penalty, Stress: stress}
	r.SetOptions(uint8(r.Hash()))
	return r
}

// SetOptions sets the layout and the model's options, each from one bit.
func (r *Recipe) SetOptions(bits uint8) {
	for i, option := range []*bool{&r.Wide, &r.Sparse, &r.Intercept, &r.Weights, &r.Offset, &r.Standardize} {
		*option = bits&(1<<i) != 0
	}
}

// Hash returns random bits that depend on the seed, loss, penalty and stress. It
// goes by names, so that a new penalty changes no other's problems.
func (r Recipe) Hash() uint64 {
	h := fnv.New64a()
	h.Write([]byte(r.Loss + r.Penalty + r.Stress.String()))
	return rand.NewPCG(r.Seed, h.Sum64()).Uint64()
}

func (r Recipe) has(s Stress) bool { return r.Stress&s != 0 }
