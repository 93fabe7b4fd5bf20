package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/proxstep/proxstep/internal/testing/qptest"
)

func write(t *testing.T, file string, data []byte) {
	t.Helper()
	if err := os.WriteFile(file, data, 0o644); err != nil {
		t.Fatal(err)
	}
}

// cached returns settings whose cache holds a sequence of two problems and one alone. The
// reference misses their objectives by the given amount.
func cached(t *testing.T, miss float64) *settings {
	s := &settings{cache: t.TempDir(), cases: regexp.MustCompile(""), alone: true, scale: 2, time: time.Microsecond}
	s.reference = filepath.Join(s.cache, "reference.csv")
	reference := "name,objective,piqp_us,daqp_us\n"
	for name, seed := range map[string]uint64{"WALK9": 1, "WALK10": 1, "ONE": 2} {
		p, x := qptest.Recipe{Seed: seed, N: 5, M: 4, Rank: 5, Density: 1}.Build()
		data, err := binary.Append(nil, binary.LittleEndian, slices.Concat([]float64{5, 4}, p.P.Data, p.A.Data, p.Linear, p.Lower, p.Upper, p.RowLower, p.RowUpper))
		if err != nil {
			t.Fatal(err)
		}
		write(t, filepath.Join(s.cache, name+".qp"), data)
		objective, _ := p.Objective(x)
		reference += fmt.Sprintf("%s,%v,30,7\n", name, objective+miss)
	}
	write(t, s.reference, []byte(reference))
	return s
}

func TestRace(t *testing.T) {
	var out strings.Builder
	if err := run(&out, cached(t, 0)); err != nil {
		t.Fatal(err)
	}
	for _, row := range []string{`\| ONE \| 5 × 4 \|.* 14 \|`, `\| WALK, 2 problems \|`, `\| 3 in all \| 3 \| DAQP or PIQP`} {
		if !regexp.MustCompile(row).MatchString(out.String()) {
			t.Errorf("no row %q in\n%s", row, out.String())
		}
	}
}

func TestWrongAnswersFail(t *testing.T) {
	for _, shuffles := range []int{0, 2} {
		s := cached(t, 1)
		s.shuffles = shuffles
		if err := run(new(strings.Builder), s); !errors.Is(err, errWrong) {
			t.Errorf("with %d shuffles: got %v, want a wrong answer", shuffles, err)
		}
	}
}

func TestDamagedFilesAreRefused(t *testing.T) {
	file := filepath.Join(cached(t, 0).cache, "ONE.qp")
	whole, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	for _, length := range []int{0, 15, len(whole) - 8} {
		write(t, file, whole[:length])
		if _, err := readProgram(file); err == nil {
			t.Errorf("%d of %d bytes were accepted", length, len(whole))
		}
	}
}
