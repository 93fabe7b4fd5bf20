//go:build !(openblas && cgo)

package peers

import "github.com/proxstep/proxstep/vec"

// OpenBLASConfig is empty without the build tag openblas.
func OpenBLASConfig() string { return "" }

func openBLAS[T vec.Float]() []Library[T] { return nil }
