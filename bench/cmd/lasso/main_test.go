package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/vec"
)

func TestJudge(t *testing.T) {
	// With A = 1, b = 1 and λ = 0.25, the minimum is 0.21875 at x = 0.75.
	p := problem{a: vec.Matrix[float64]{Rows: 1, Cols: 1, Stride: 1, Data: []float64{1}}, b: []float64{1}}
	if objective, passed := p.judge([]float64{0.75}, 0.25); objective != 0.21875 || !passed {
		t.Errorf("the minimiser has objective %v, passed %t", objective, passed)
	}
	for _, x := range []float64{0, 0.748, 0.752} {
		if _, passed := p.judge([]float64{x}, 0.25); passed {
			t.Errorf("x = %v passed", x)
		}
	}
}

func TestCompareAlone(t *testing.T) {
	var out strings.Builder
	if err := compare(&out, settings{cases: regexp.MustCompile("diabetes"), alone: true, rounds: 1}); err != nil {
		t.Fatal(err)
	}
	for _, row := range []string{"| diabetes | 0.1 | 5 |", "| diabetes | 0.01 | 8 |"} {
		if !strings.Contains(out.String(), row) {
			t.Errorf("no row %q in\n%s", row, out.String())
		}
	}
}
