//go:build !purego

package vec

import "github.com/klauspost/cpuid/v2"

// cpuid reports a vector extension only if the operating system saves its registers.
func detectBackends() []backend {
	switch {
	case !cpuid.CPU.Supports(cpuid.AVX, cpuid.AVX2, cpuid.FMA3):
		return nil
	case !cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512DQ, cpuid.AVX512VL, cpuid.BMI2):
		return []backend{avx2}
	default:
		return []backend{avx512, avx2}
	}
}
