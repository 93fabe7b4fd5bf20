package peers

import (
	"os"

	"github.com/klauspost/cpuid/v2"
)

// OpenBLASSettings returns what a process's environment lacks for OpenBLAS to
// run its best kernels. Left alone, it passes over AVX-512 on CPUs newer than
// itself. A choice that the user has made stands.
func OpenBLASSettings() []string {
	const name = "OPENBLAS_CORETYPE"
	if os.Getenv(name) != "" || !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512BW, cpuid.AVX512VL) {
		return nil
	}
	return []string{name + "=SkylakeX"}
}
