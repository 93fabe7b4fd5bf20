package main

import (
	"image/png"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/multistep"
)

func TestRunWritesATableAndAPicture(t *testing.T) {
	out := t.TempDir()
	var table, progress strings.Builder
	if err := run([]string{"factorization"}, out, 1, &table, &progress); err != nil {
		t.Fatal(err)
	}
	if rows := strings.Count(table.String(), "| rank "); rows != 6 || !strings.Contains(progress.String(), "6 of 6") {
		t.Errorf("%d rows in the table:\n%s\nprogress:\n%s", rows, &table, &progress)
	}
	file, err := os.Open(filepath.Join(out, "paper-factorization.png"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	if _, err := png.Decode(file); err != nil {
		t.Error(err)
	}
}

func TestRunRefusesBadArguments(t *testing.T) {
	out := t.TempDir()
	for cause, err := range map[string]error{
		"no experiment": run([]string{"l2"}, out, 1, io.Discard, io.Discard),
		"not a folder":  run(nil, filepath.Join(out, "missing"), 1, io.Discard, io.Discard),
	} {
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("error %v, want one that says %q", err, cause)
		}
	}
}

func TestSensingMatricesHaveUnitNorm(t *testing.T) {
	all, err := sensings(rand.New(rand.NewPCG(1, 1)), 20, 50)
	if err != nil {
		t.Fatal(err)
	}
	for _, s := range all {
		if bound := s.loss.Lipschitz(); bound < 1-1e-12 || bound > 1.03 {
			t.Errorf("%s: the bound on ‖A‖² is %g, want just above 1", s.name, bound)
		}
	}
}

func TestCellsShowFailuresAndWorseAnswers(t *testing.T) {
	got := cells([]outcome{
		{steps: 7, quality: 2}, {steps: 8, quality: 3}, {steps: 9, err: multistep.ErrMaxIter},
		{err: multistep.ErrDiverged}, {err: multistep.ErrStalled},
	})
	if want := []string{"7", `8\*`, "over 9", "diverges", "stalls"}; !slices.Equal(got, want) {
		t.Errorf("cells are %q, want %q", got, want)
	}
}
