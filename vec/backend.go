package vec

import (
	"fmt"
	"os"
	"strings"
)

type backend uint8

const (
	generic backend = iota
	neon
	avx2
	avx512
)

var backendNames = [...]string{generic: "generic", neon: "neon", avx2: "avx2", avx512: "avx512"}

var (
	available = append(detectBackends(), generic)

	// Kernels branch on active. Calling through a function value instead would
	// make every caller's slices escape to the heap.
	active = available[0]
)

func init() {
	name := os.Getenv("PROXSTEP_BACKEND")
	if name == "" {
		return
	}
	// One setting may be deployed to unlike machines, so a bad one is not fatal.
	if err := SetBackend(name); err != nil {
		fmt.Fprintf(os.Stderr, "proxstep: ignoring PROXSTEP_BACKEND: %v\n", err)
	}
}

// Backend returns the back end in use: "avx512", "avx2", "neon" or "generic".
func Backend() string { return backendNames[active] }

// Backends returns the back ends that this CPU runs, and that the system and
// GODEBUG allow, best first.
func Backends() []string {
	names := make([]string, len(available))
	for i, b := range available {
		names[i] = backendNames[b]
	}
	return names
}

// SetBackend switches the whole process to one of [Backends]. It is meant for
// tests and benchmarks, and no other goroutine may be using the library during
// the call. The environment variable PROXSTEP_BACKEND does the same at
// start-up; a name that this CPU does not run is reported on standard error
// and ignored.
func SetBackend(name string) error {
	for _, b := range available {
		if backendNames[b] == name {
			active = b
			return nil
		}
	}
	return fmt.Errorf("vec: back end %q is not available here; choose from %s", name, strings.Join(Backends(), ", "))
}
