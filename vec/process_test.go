package vec_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/proxstep/proxstep/internal/race"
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

func TestGODEBUGSwitchesBackendsOff(t *testing.T) {
	if isChild() {
		fmt.Printf("have %v, using %s.\n", vec.Backends(), vec.Backend())
		return
	}
	_, list, _ := strings.Cut(inChild(t, "GODEBUG="), "have [")
	list, _, _ = strings.Cut(list, "]")
	for setting, lost := range map[string]string{
		"cpu.all=off": "avx512 avx2 neon", "cpu.asimd=off": "neon", "cpu.aes=off": "",
		"cpu.avx=off": "avx512 avx2", "cpu.avx2=off": "avx512 avx2", "cpu.fma=off": "avx512 avx2",
		"cpu.avx512=off": "avx512", "cpu.avx512f=off": "avx512", "cpu.avx512bw=off": "avx512", "cpu.avx512dq=off": "avx512", "cpu.avx512vl=off": "avx512", "cpu.bmi2=off": "avx512",
	} {
		left := slices.DeleteFunc(strings.Fields(list), func(name string) bool { return slices.Contains(strings.Fields(lost), name) })
		// PROXSTEP_BACKEND must not bring back what GODEBUG has taken away.
		output := inChild(t, "GODEBUG="+setting, "PROXSTEP_BACKEND="+strings.Fields(list)[0])
		if want := fmt.Sprintf("have %v, using %s.", left, left[0]); !strings.Contains(output, want) {
			t.Errorf("GODEBUG=%s: no %q in %q", setting, want, output)
		}
	}
}

// requireRaces runs the current test in a child, which must report each race that it announces.
func requireRaces(t *testing.T, atLeast int) {
	// The detector reports each pair of stacks once, unless told otherwise.
	output := inChild(t, "GORACE=suppress_equal_stacks=0 suppress_equal_addresses=0")
	reports := strings.Split(output, "racing ")[1:]
	if len(reports) < atLeast {
		t.Fatalf("the child ran %d races:\n%s", len(reports), output)
	}
	for _, report := range reports {
		if !strings.Contains(report, "DATA RACE") {
			t.Errorf("unseen: %s", report)
		}
	}
}

// runRace announces a race, and runs it.
func runRace(name string, write, run func()) {
	fmt.Fprintln(os.Stderr, "racing", name)
	done := make(chan bool)
	go func() {
		write()
		close(done)
	}()
	run()
	<-done
}

// Each kernel, those of storage too, races in turn with a write to its first operand, which is an
// input of a reduction and the destination of any other kernel, and with a
// write to its second.
func TestRaceDetectorSeesKernels(t *testing.T) {
	if !race.Enabled {
		t.Skip("needs -race")
	}
	kernels := append(kernelcheck.Kernels[float64](), kernelcheck.StorageKernels()...)
	if !isChild() {
		requireRaces(t, len(kernels))
		return
	}
	for _, k := range kernels {
		for operand := range 2 {
			c := k.Call(&kernelcheck.Inputs[float64]{N: 40, Rows: 9, Depth: 4, Rand: rand.New(rand.NewPCG(1, 1))})
			if writers := c.Writers(); operand < len(writers) {
				runRace(fmt.Sprint(k.Name, " ", operand), writers[operand], func() { c.Run(c.Operands, new([3]float64)) })
			}
		}
	}
}

// The step races with a write to each of its fields, and to what each slice holds.
func TestRaceDetectorSeesEveryFieldOfStep(t *testing.T) {
	if !race.Enabled {
		t.Skip("needs -race")
	}
	type step = vec.Step[float64]
	fields := reflect.VisibleFields(reflect.TypeFor[step]())
	writes := map[string]func(s *step){
		"Next[0]":       func(s *step) { s.Next[0] = 0 },
		"Mixed[0]":      func(s *step) { s.Mixed[0] = 0 },
		"Gradient[0]":   func(s *step) { s.Gradient[0] = 0 },
		"History[0]":    func(s *step) { s.History[0] = make([]float64, 8) },
		"History[0][0]": func(s *step) { s.History[0][0] = 0 },
		"Weights[0]":    func(s *step) { s.Weights[0] = 0 },
	}
	for _, field := range fields {
		writes[field.Name] = func(s *step) {
			value := reflect.ValueOf(s).Elem().FieldByIndex(field.Index)
			value.Set(value)
		}
	}
	if !isChild() {
		requireRaces(t, len(writes))
		return
	}
	for name, write := range writes {
		vector := func() []float64 { return make([]float64, 8) }
		s := &step{Next: vector(), Mixed: vector(), Gradient: vector(), History: [][]float64{vector(), vector()}, Weights: vector()[:3]}
		runRace(name, func() { write(s) }, func() { vec.FusedStep(s) })
	}
}
