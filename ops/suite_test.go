package ops_test

import (
	"testing"

	"github.com/proxstep/proxstep/internal/testing/opstest"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

// volt stands for users' named types.
type volt float32

// inBothTypes runs two instances of a generic test on every back end.
func inBothTypes(t *testing.T, single, double func(t *testing.T)) {
	t.Helper()
	testkit.EachBackend(t, func(t *testing.T) {
		t.Run("float32", single)
		t.Run("float64", double)
	})
}

func TestSuite(t *testing.T) {
	t.Run("float32", runCatalogue[volt])
	t.Run("float64", runCatalogue[float64])
}

func runCatalogue[T vec.Float](t *testing.T) {
	for _, entry := range opstest.Catalogue[T]() {
		t.Run(entry.Name, func(t *testing.T) { opstest.Run(t, entry) })
	}
}
