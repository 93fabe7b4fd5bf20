package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/bench/internal/worker"
)

func TestMain(m *testing.M) {
	if os.Getenv(workerVariable) != "" {
		worker.Main()
		return
	}
	m.Run()
}

func TestCompareAlone(t *testing.T) {
	var out strings.Builder
	if err := compare(&out, settings{cases: regexp.MustCompile("diabetes"), alone: true, rounds: 1, cache: t.TempDir()}); err != nil {
		t.Fatal(err)
	}
	for _, row := range []string{`\| lasso, diabetes \| 0.1 \| [0-9.]+ \| 5 \|`, `\| lasso, diabetes \| 0.01 \| [0-9.]+ \| 8 \|`} {
		if !regexp.MustCompile(row).MatchString(out.String()) {
			t.Errorf("no row %q in\n%s", row, out.String())
		}
	}
}
