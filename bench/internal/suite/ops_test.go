package suite

import (
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
)

// A race counts only if both sides give the same answer.
func TestPlainProxesAgree(t *testing.T) {
	x, got, want := gaussian[float64](1, proxLength), make([]float64, proxLength), make([]float64, proxLength)
	for _, c := range proxContests[float64]() {
		c.op.Prox(got, x, 1)
		c.plain(want, x)
		testkit.Near(t, c.name, got, want, 1e-14)
	}
}
