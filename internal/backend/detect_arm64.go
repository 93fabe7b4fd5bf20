//go:build !purego && !noasm

package backend

import "golang.org/x/sys/cpu"

// Go's own runtime needs NEON on arm64, so package cpu is asked only for the sake
// of GODEBUG. Asking cpuid would lose NEON where it cannot read the features.
func detect() []ID {
	if !cpu.ARM64.HasASIMD {
		return nil
	}
	return []ID{NEON}
}
