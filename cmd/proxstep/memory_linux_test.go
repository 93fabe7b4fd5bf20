package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

const childVariable = "PROXSTEP_TEST_CHILD"

// TestMain lets a test run the command as a process, which reports its own memory.
func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		os.Exit(m.Run())
	}
	collectEagerly()
	status := run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
	report, _ := os.ReadFile("/proc/self/status")
	fmt.Fprintf(os.Stderr, "%s", report)
	os.Exit(status)
}

// underCap runs the command with 1 GiB of address space, and returns its messages
// and its peak of resident memory.
func underCap(t *testing.T, stdin, args string) (status int, stderr string, peak float64) {
	t.Helper()
	self, err := os.Executable()
	if testing.Short() || err != nil {
		t.Skip("emulators and the race detector have needs of their own")
	}
	cmd := exec.Command("sh", "-c", `ulimit -v 1048576 && exec "$0" `+args, self)
	var messages strings.Builder
	cmd.Env, cmd.Stdin, cmd.Stderr = append(os.Environ(), childVariable+"=1", "GOMAXPROCS=2"), strings.NewReader(stdin), &messages
	err = cmd.Run()
	match := regexp.MustCompile(`VmHWM:\s*(\d+) kB`).FindStringSubmatch(messages.String())
	if match == nil {
		t.Fatalf("%s: %v: %.500s", args, err, &messages)
	}
	return cmd.ProcessState.ExitCode(), messages.String(), 1024 * number(t, match[1])
}

func TestPeakMemoryIsUnderThreeTimesTheNumbers(t *testing.T) {
	const rows, columns = 40_000, 100
	text, random := make([]byte, 0, 2*rows*columns), rand.New(rand.NewPCG(1, 2))
	for k := 1; k <= rows*columns; k++ {
		text = append(text, byte('0'+random.IntN(10)), "\n,"[min(1, k%columns)])
	}
	if status, stderr, peak := underCap(t, string(text), "solve -"); status != 0 || peak > 3*8*rows*columns {
		t.Errorf("status %d, and a peak of %.2f times the numbers: %.300s", status, peak/(8*rows*columns), stderr)
	}
}

func TestWhatCannotFitIsRefused(t *testing.T) {
	for want, stdin := range map[string]string{
		"longer than the limit": strings.Repeat(packed(strings.Repeat("1,", 1<<19)), 1000),
		"more memory":           "%%MatrixMarket matrix coordinate real general\n60000000 3 1\n1 1 1\n",
	} {
		if status, stderr, _ := underCap(t, stdin, "solve - -response 1"); status != exitFailure || !strings.Contains(stderr, want) {
			t.Errorf("status %d, want %q in %.300s", status, want, stderr)
		}
	}
}
