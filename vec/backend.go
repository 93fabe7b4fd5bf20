package vec

import (
	"fmt"
	"os"
	"strings"

	"github.com/proxstep/proxstep/internal/backend"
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
func Backend() string { return backend.Active.String() }

// Backends returns the back ends that this CPU runs, and that the system and
// GODEBUG allow, best first.
func Backends() []string {
	names := make([]string, len(backend.Available))
	for i, b := range backend.Available {
		names[i] = b.String()
	}
	return names
}

// SetBackend switches the whole process to one of [Backends]. It is meant for
// tests and benchmarks, and no other goroutine may be using the library during
// the call. The environment variable PROXSTEP_BACKEND does the same at
// start-up; a name that this CPU does not run is reported on standard error
// and ignored.
func SetBackend(name string) error {
	for _, b := range backend.Available {
		if b.String() == name {
			backend.Active = b
			return nil
		}
	}
	return fmt.Errorf("vec: back end %q is not available here; choose from %s", name, strings.Join(Backends(), ", "))
}
