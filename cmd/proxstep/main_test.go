package main

import (
	"encoding/csv"
	"errors"
	"flag"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/proxstep/proxstep/internal/diabetes"
	"github.com/proxstep/proxstep/internal/testing/testkit"
	"github.com/proxstep/proxstep/vec"
)

type outcome struct {
	status         int
	stdout, stderr string
}

func proxstep(stdin, args string) outcome {
	var stdout, stderr strings.Builder
	status := run(strings.Fields(args), strings.NewReader(stdin), &stdout, &stderr)
	return outcome{status, stdout.String(), stderr.String()}
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	v, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func csvRows(t *testing.T, text string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || len(rows) < 2 {
		t.Fatalf("%q is not a table: %v", text, err)
	}
	return rows[1:]
}

// solved runs solve on standard input, and returns the names and the numbers.
func solved(t *testing.T, stdin, flags string) (names string, x []float64) {
	t.Helper()
	got := proxstep(stdin, "solve - "+flags)
	if got.status != 0 {
		t.Fatalf("solve %s: %+v", flags, got)
	}
	for _, row := range csvRows(t, got.stdout) {
		names, x = names+row[0]+" ", append(x, number(t, row[1]))
	}
	return strings.TrimSpace(names), x
}

// diabetesColumns returns each column, with its norm about its mean.
func diabetesColumns(t *testing.T) (columns [11][]float64, norms [11]float64) {
	for _, row := range csvRows(t, diabetes.CSV) {
		for j, text := range row {
			columns[j] = append(columns[j], number(t, text))
		}
	}
	for j, column := range columns {
		mean := 0.0
		for _, v := range column {
			mean += v / float64(len(column))
		}
		for _, v := range column {
			norms[j] = math.Hypot(norms[j], v-mean)
		}
	}
	return columns, norms
}

// eachReference gives the flags for each diabetes case of lasso.csv, whose
// response has unit norm, and its answer in the units of the data.
func eachReference(t *testing.T, check func(flags string, lambda, objective, nonZero, tol float64)) {
	_, norms := diabetesColumns(t)
	for _, row := range testkit.ReferenceRows(t, "lasso.csv") {
		if row[0] != "diabetes" {
			continue
		}
		lambda, objective := number(t, row[2])*norms[10], number(t, row[3])*norms[10]*norms[10]
		check("-ratio "+row[1], lambda, objective, number(t, row[4]), 2e-8)
		check("-precision float32 -lambda "+strconv.FormatFloat(lambda, 'g', -1, 64), lambda, objective, number(t, row[4]), 2e-4)
	}
}

func TestSolveMatchesReference(t *testing.T) {
	columns, norms := diabetesColumns(t)
	eachReference(t, func(flags string, lambda, want, wantNonZero, tol float64) {
		for _, flags := range []string{flags, flags + " -scheme bdf3"} {
			names, x := solved(t, diabetes.CSV, flags)
			if names != "(intercept) age sex bmi bp s1 s2 s3 s4 s5 s6" {
				t.Fatalf("%s: names are %s", flags, names)
			}
			intercept, x := x[0], x[1:]
			objective, nonZero := 0.0, 0.0
			for i, y := range columns[10] {
				residual := intercept - y
				for j := range x {
					residual += columns[j][i] * x[j]
				}
				objective += residual * residual / 2
			}
			for j := range x {
				if objective += lambda * math.Abs(x[j]) * norms[j]; x[j] != 0 {
					nonZero++
				}
			}
			if math.Abs(objective-want) > tol*want || nonZero != wantNonZero {
				t.Errorf("%s: objective %v with %v non-zero, want %v with %v", flags, objective, nonZero, want, wantNonZero)
			}
		}
	})
}

func TestCompareMatchesReference(t *testing.T) {
	eachReference(t, func(flags string, _, want, _, tol float64) {
		got := proxstep("", "compare -scheme default,bdf2,anderson5 "+flags)
		_, table, _ := strings.Cut(got.stdout, "outcome\n")
		rows := strings.Split(strings.TrimSpace(table), "\n")
		if got.status != 0 || len(rows) != 3 {
			t.Fatalf("%s: %+v", flags, got)
		}
		for _, row := range rows {
			cells := strings.Fields(row)
			if math.Abs(number(t, cells[3])-want) > tol*want || cells[4] != "0" || cells[5] != "converged" {
				t.Errorf("%s: got %q, want objective %v and no allocation", flags, row, want)
			}
		}
	})
}

func TestNoArgumentsComparesEveryScheme(t *testing.T) {
	got := proxstep("", "")
	if got.status != 0 || got.stderr != "" || !strings.HasPrefix(got.stdout, "back end: "+vec.Backend()) ||
		strings.Count(got.stdout, "converged") != strings.Count(comparedSchemes, ",")+1 {
		t.Errorf("%+v", got)
	}
}

// The columns are orthogonal, with means 0 and norms 2, and y = 10 + 3a − b. So
// each answer is a scalar prox of (6, −2), the coefficients on unit columns.
const orthogonal = "a,b,y\n1,1,12\n1,-1,14\n-1,1,6\n-1,-1,8\n"

func TestPenaltiesMatchClosedForms(t *testing.T) {
	for flags, want := range map[string][]float64{
		"-penalty none":                        {10, 3, -1},
		"-penalty non-negative":                {10, 3, 0},
		"-lambda 0":                            {10, 3, -1},
		"-lambda 1":                            {10, 2.5, -0.5},
		"-ratio 0.5":                           {10, 1.5, 0},
		"-ratio 1":                             {10, 0, 0},
		"-lambda 1 -no-intercept":              {2.5, -0.5},
		"-lambda 1 -no-standardize":            {10, 2.75, -0.75},
		"-lambda 1 -penalty elastic-net -l2 1": {10, 1.25, -0.25},
		"-lambda 8 -penalty log-sum -theta 3":  {10, 2.5, 0},
		"-lambda 0 -response b -ignore a":      {1, -0.1},
	} {
		for _, flags := range []string{flags, flags + " -scheme momentum"} {
			_, got := solved(t, orthogonal, flags+" -tol 1e-13")
			testkit.Near(t, flags, got, want, 1e-6)
		}
	}
}

func TestBothMethodsFitTheSameModel(t *testing.T) {
	const offCentre = "a,same,b,y\n1,0.1,7,3\n2,0.1,4,8\n6,0.1,5,4\n3,0.1,9,1\n5,0.1,5,9\n4,0.1,2,9\n"
	for _, flags := range []string{"", "-no-intercept", "-no-standardize", "-no-intercept -no-standardize"} {
		_, want := solved(t, offCentre, flags+" -tol 1e-13")
		_, got := solved(t, offCentre, flags+" -tol 1e-13 -scheme default")
		testkit.Near(t, flags, got, want, 1e-5)
	}
}

func TestFlagsStandAnywhere(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"t.csv", "-t.csv"} {
		if err := os.WriteFile(name, []byte(orthogonal), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	want := proxstep(orthogonal, "solve - -lambda 1").stdout
	for _, args := range []string{"solve t.csv --lambda=1", "solve -lambda 1 t.csv", "-lambda 1 solve t.csv", "solve -lambda 1 -- -t.csv"} {
		if got := proxstep("", args); got.status != 0 || got.stdout != want {
			t.Errorf("%s: got %+v, want %q", args, got, want)
		}
	}
}

func TestNotesGoToStandardError(t *testing.T) {
	got := proxstep("Trial 4\n"+orthogonal, "solve -")
	if got.stdout != proxstep(orthogonal, "solve -").stdout || !strings.Contains(got.stderr, `line 1: skipped text above the table: "Trial 4"`) {
		t.Errorf("%+v", got)
	}
}

func TestConstantColumnIsNoted(t *testing.T) {
	got := proxstep("one,a,y\n1,2,3\n1,5,4\n", "solve - -no-intercept")
	if !strings.Contains(got.stdout, "\none,0\n") || !strings.Contains(got.stderr, `column 1 ("one"): is constant`) {
		t.Errorf("%+v", got)
	}
}

func TestTableFlagsReachTheReader(t *testing.T) {
	names, x := solved(t, "id;\xe9;y\n;kg;m\n7;1,000;3\n4;2,000;5\n",
		"-penalty none -header 1 -row-names yes -decimal comma -encoding Windows-1252")
	if testkit.Near(t, "coefficients", x, []float64{1, 2}, 1e-6); names != "(intercept) é" {
		t.Errorf("names are %s", names)
	}
}

func TestNamesStayText(t *testing.T) {
	got := proxstep("=1+1,+a,-b,@c,d;=e,\"f,\"\"g\",\x1b[2J,y\n1,2,3,4,5,6,7,8\n", "solve -").stdout
	want := "name,coefficient\n(intercept),8\n'=1+1,0\n'+a,0\n'-b,0\n'@c,0\n\"d;=e\",0\n\"f,\"\"g\",0\n\\x1b[2J,0\n"
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestFailuresGetOneLine(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		stdin, args string
		status      int
		want        string
	}{
		{"", "data.csv", exitUsage, "unknown command"},
		{"", "solve", exitUsage, "needs a FILE"},
		{"", "solve a b", exitUsage, "one FILE"},
		{"", "-bogus", exitUsage, "-bogus"},
		{"", "-lambda", exitUsage, "-lambda"},
		{"", "-lambda -1", exitUsage, "0 or more"},
		{"", "-ratio NaN", exitUsage, "finite"},
		{"", "-lambda 1 -ratio 1", exitUsage, "not both"},
		{"", "-theta 2", exitUsage, "only to log-sum"},
		{"", "-penalty none -ratio 1", exitUsage, "does not apply"},
		{"", "-tol 0", exitUsage, "between 0 and 1"},
		{"", "-scheme bdf7", exitUsage, "bdf1 to bdf6"},
		{"", "solve - -scheme bdf1,bdf2", exitUsage, "one -scheme"},
		{"", "-precision half", exitUsage, "float32"},
		{"", "-time-limit 5", exitUsage, "30s"},
		{"", "-header 0", exitUsage, "line number"},
		{"", "solve absent.csv", exitFailure, "absent.csv: "},
		{"", "solve .", exitFailure, ".: "},
		{"", "solve -", exitFailure, "empty"},
		{"", "-response z", exitFailure, `-response: there is no column "z"`},
		{"", "-response bmi -ignore bmi", exitFailure, "ignored columns"},
		{"", "-lambda 1e300 -precision float32", exitFailure, "out of range"},
		{"y\n1\n2\n", "solve -", exitFailure, "at least one predictor"},
		{"Title\na,y\n1,2\n3,x\n", "solve -", exitFailure, `line 4, column 2 ("y")`},
		{"a,y\n1,2\n1e39,3\n", "solve - -precision float32", exitFailure, `line 3, column 1 ("a")`},
		{"a,y\n1e-50,2\n0,3\n", "solve - -precision float32", exitFailure, "out of range"},
		{diabetes.CSV, "solve - -ratio 0.001 -max-iter 1", exitUnconverged, "iteration limit"},
		{diabetes.CSV, "solve - -scheme bdf1 -max-iter 3", exitUnconverged, "iteration limit"},
	} {
		got := proxstep(c.stdin, c.args)
		if got.status != c.status || got.stdout != "" || strings.Count(got.stderr, "\n") != 1 || !strings.Contains(got.stderr, c.want) {
			t.Errorf("%s: got %+v, want status %d and one line with %q", c.args, got, c.status, c.want)
		}
	}
}

func TestCompareOwnsUpToALimit(t *testing.T) {
	got := proxstep("", "-scheme bdf1 -max-iter 3")
	if got.status != exitUnconverged || !strings.Contains(got.stdout, "iteration limit") || !strings.Contains(got.stderr, "bdf1") {
		t.Errorf("%+v", got)
	}
}

func TestALoserDoesNotFailTheComparison(t *testing.T) {
	for _, schemes := range []string{"bdf1,momentum", "momentum,bdf1"} {
		got := proxstep("", "-ratio 0.001 -max-iter 2000 -scheme "+schemes)
		if got.status != 0 || !strings.Contains(got.stdout, "iteration limit") || !strings.Contains(got.stderr, "by bdf1: raise -max-iter") {
			t.Errorf("%+v", got)
		}
	}
}

func TestPatienceFollowsTheFastestScheme(t *testing.T) {
	const ms = time.Millisecond
	for fastest, want := range map[time.Duration]time.Duration{ms: 1000 * ms, 300 * ms: 3000 * ms, 900 * ms: 5000 * ms, math.MaxInt64: 5000 * ms} {
		if got := patience(fastest); got != want {
			t.Errorf("after %v: got %v, want %v", fastest, got, want)
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left") }

func TestFailedWriteIsAnError(t *testing.T) {
	for _, args := range []string{"solve -", "compare -", "-h"} {
		var stderr strings.Builder
		status := run(strings.Fields(args), strings.NewReader(orthogonal), fullDisk{}, &stderr)
		if status != exitFailure || stderr.String() != "proxstep: cannot write the result: no space left\n" {
			t.Errorf("%s: status %d, %q", args, status, stderr.String())
		}
	}
}

func TestHelpAndManualListEveryFlag(t *testing.T) {
	manual := readFile(t, filepath.Join("..", "..", "docs", "command.md")) + readFile(t, filepath.Join("..", "..", "docs", "data-files.md"))
	got := proxstep("", "solve -h")
	var cfg config
	cfg.defineFlags().VisitAll(func(f *flag.Flag) {
		if got.status != 0 || !strings.Contains(got.stdout, " -"+f.Name+" ") || !regexp.MustCompile("(?m)^\\| [^|]*`-"+f.Name+"[ `]").MatchString(manual) {
			t.Errorf("-%s is not described", f.Name)
		}
	})
}

func TestProgressIsErasedBeforeOutput(t *testing.T) {
	var screen strings.Builder
	con := newConsole(&screen, &screen, false)
	con.begin("reading")
	con.advance(0.25)
	con.draw(con.since.Add(1500 * time.Millisecond))
	con.say("done")
	con.draw(time.Now())
	const line = "reading: 25%, 1.5 s"
	if want := "\r" + line + "\r" + strings.Repeat(" ", len(line)) + "\rproxstep: done\n"; screen.String() != want {
		t.Errorf("got %q, want %q", screen.String(), want)
	}
	if con.close(); con.draw(time.Now()) {
		t.Error("still drawing after close")
	}
}
