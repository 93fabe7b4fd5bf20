package main

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
	"time"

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

func TestWays(t *testing.T) {
	var out strings.Builder
	if err := raceWays(&out, settings{cases: regexp.MustCompile("10000x100"), rounds: 1}); err != nil {
		t.Fatal(err)
	}
	if rows := regexp.MustCompile(`\| (SolveMany|float32) \| 10000x100 .* [0-9.]+× \|`).FindAllString(out.String(), -1); len(rows) != 2 {
		t.Errorf("want two rows in\n%s", out.String())
	}
}

// This checkout stands in for the baseline.
func TestCompareWithBaseline(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds the library")
	}
	s := settings{cases: regexp.MustCompile("SCAD 200x150-neighbour"), alone: true, rounds: 1, baseline: "../../..", cache: t.TempDir()}
	s.prepare = true
	var out strings.Builder
	if err := compare(&out, s); err != nil || out.Len() > 0 {
		t.Fatalf("-prepare gave the error %v, and printed %q", err, out.String())
	}
	s.prepare = false
	t.Setenv("PATH", "") // the binary must now come from the cache
	if err := compare(&out, s); err != nil {
		t.Fatal(err)
	}
	if !regexp.MustCompile(`\| SCAD, 200x150-neighbour \| 0.01 \|( [0-9.]+ \|){4} [0-9.]+× \|`).MatchString(out.String()) {
		t.Errorf("no speed-up in\n%s", out.String())
	}
}

// Each kind of row goes from the worker, through the library, to the judge.
func TestEveryKindPasses(t *testing.T) {
	d := gaussian(40, 23, 5, neighbours(usualCorrelation))
	for _, k := range []kind{lasso, enet, lassoPath, group, nonNegative, mcp, scad, logistic, poisson} {
		r := row{k, "", 0.1}
		if k == nonNegative {
			r.ratio = 0
		}
		task := r.task(d)
		if k == poisson {
			task = r.task(&dataSet{d.a, cycle(d.a.Rows, 0, 3, 1, 12, 2), d.b})
		}
		job := worker.NewJob(task)
		if _, err := job.Time(1e-10, 0, true); err != nil {
			t.Fatalf("%s: %v", k.name, err)
		}
		if err := newJudge(task).setLeast(job.Answer); err != nil {
			t.Errorf("%s: %v", k.name, err)
		}
	}
}

// A peer that takes ten times as long gets a bar of one decade.
func TestChart(t *testing.T) {
	ours, peer := &contender{name: "regress"}, &contender{name: "glmnet"}
	timed := func(c *contender, d time.Duration) *timing {
		return &timing{setup: setup{contender: c}, attempt: attempt{Passed: true, Time: d}}
	}
	c := comparison{ours: ours, peers: []*contender{peer}, races: []*race{
		{row: row{lasso, "golub", 0.1}, timings: []*timing{timed(ours, time.Second), timed(peer, 10*time.Second)}},
	}}
	for _, want := range []string{">lasso golub 0.1<", fmt.Sprintf(`width="%d.0"`, decade), ">10.0× glmnet<"} {
		if svg := string(c.chart()); !strings.Contains(svg, want) {
			t.Errorf("no %s in\n%s", want, svg)
		}
	}
}
