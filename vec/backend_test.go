package vec_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

func TestSetBackend(t *testing.T) {
	names := vec.Backends()
	if !slices.ContainsFunc([]string{"avx512 avx2 generic", "avx2 generic", "neon generic", "generic"}, func(list string) bool {
		return list == strings.Join(names, " ")
	}) {
		t.Errorf("Backends() = %v", names)
	}
	testkit.EachBackend(t, func(t *testing.T) {
		want := strings.TrimPrefix(t.Name(), "TestSetBackend/")
		if err := vec.SetBackend("mmx"); err == nil || !strings.Contains(err.Error(), "mmx") {
			t.Errorf("SetBackend(mmx) gave error %v", err)
		}
		if vec.Backend() != want {
			t.Errorf("Backend() = %q, want %q", vec.Backend(), want)
		}
	})
}
