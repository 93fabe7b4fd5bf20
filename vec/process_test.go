package vec_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/testing/kernelcheck"
	"github.com/proxstep/proxstep/vec"
)

// inChild runs the current test again in a new process, and returns its output.
func inChild(t *testing.T, environment ...string) string {
	if testing.Short() {
		t.Skip("an emulator cannot start the test binary again")
	}
	child := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
	child.Env = append(append(os.Environ(), "VEC_TEST_CHILD=1"), environment...)
	output, err := child.CombinedOutput()
	if len(output) == 0 {
		t.Fatalf("the child printed nothing: %v", err)
	}
	return string(output)
}

func isChild() bool { return os.Getenv("VEC_TEST_CHILD") != "" }

func TestBackendFromEnvironment(t *testing.T) {
	if isChild() {
		fmt.Printf("using %s.\n", vec.Backend())
		return
	}
	best := "using " + vec.Backends()[0] + "."
	for name, wants := range map[string][]string{
		"":        {best},
		"generic": {"using generic."},
		"mmx":     {best, "ignoring PROXSTEP_BACKEND"},
	} {
		output := inChild(t, "PROXSTEP_BACKEND="+name)
		for _, want := range wants {
			if !strings.Contains(output, want) {
				t.Errorf("PROXSTEP_BACKEND=%s: no %q in %q", name, want, output)
			}
		}
	}
}

// Each kernel races in turn with a write to its first operand, which is an
// input of a reduction and the destination of any other kernel, and with a
// write to its second.
func TestRaceDetectorSeesKernels(t *testing.T) {
	if !vec.RaceEnabled {
		t.Skip("needs -race")
	}
	kernels := kernelcheck.Kernels[float64]()
	if !isChild() {
		// The detector reports each pair of stacks once, unless told otherwise.
		output := inChild(t, "GORACE=suppress_equal_stacks=0 suppress_equal_addresses=0")
		reports := strings.Split(output, "racing ")[1:]
		if len(reports) < len(kernels) {
			t.Fatalf("the child ran %d races:\n%s", len(reports), output)
		}
		for _, report := range reports {
			if !strings.Contains(report, "DATA RACE") {
				t.Errorf("unseen: %s", report)
			}
		}
		return
	}
	for _, k := range kernels {
		for operand := range 2 {
			c := k.Call(&kernelcheck.Inputs[float64]{N: 40, Rows: 9, Depth: 4, Rand: rand.New(rand.NewPCG(1, 1))})
			if operand >= len(c.Operands) {
				continue
			}
			fmt.Fprintln(os.Stderr, "racing", k.Name, operand)
			done := make(chan bool)
			go func() {
				c.Operands[operand][1] = 0
				close(done)
			}()
			c.Run(c.Operands, new([3]float64))
			<-done
		}
	}
}
