//go:build purego || noasm

package vec_test

import (
	"slices"
	"testing"

	"github.com/proxstep/proxstep/vec"
)

func TestTagsLeaveOnlyPlainGo(t *testing.T) {
	if got := vec.Backends(); !slices.Equal(got, []string{"generic"}) {
		t.Errorf("Backends() = %v", got)
	}
}
