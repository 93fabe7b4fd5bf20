//go:build !purego && !noasm

package backend

import (
	"runtime"

	"github.com/klauspost/cpuid/v2"
	"golang.org/x/sys/cpu"
)

func detect() []ID { return x86Backends(runtime.GOOS, x86Present(), x86Allowed()) }

// x86Features says which back ends have all the extensions that they use.
type x86Features struct{ avx2, avx512 bool }

// cpuid reports a vector extension only if the operating system saves its registers.
func x86Present() x86Features {
	return x86Features{
		avx2:   cpuid.CPU.Supports(cpuid.AVX, cpuid.AVX2, cpuid.FMA3),
		avx512: cpuid.CPU.Supports(cpuid.AVX512F, cpuid.AVX512BW, cpuid.AVX512DQ, cpuid.AVX512VL, cpuid.BMI2),
	}
}

// Package cpu honours GODEBUG, and withholds AVX-512 on macOS before 12.2, where a
// signal corrupts the mask registers. A setting clears only the flag that it
// names, and not those of the extensions built on it, so each must be read.
func x86Allowed() x86Features {
	has := &cpu.X86
	return x86Features{
		avx2:   has.HasAVX && has.HasAVX2 && has.HasFMA,
		avx512: has.HasAVX512 && has.HasAVX512F && has.HasAVX512BW && has.HasAVX512DQ && has.HasAVX512VL && has.HasBMI2,
	}
}

func x86Backends(goos string, present, allowed x86Features) []ID {
	switch {
	case goos == "netbsd": // a signal corrupts the AVX registers
		return nil
	case !present.avx2 || !allowed.avx2:
		return nil
	case !present.avx512 || !allowed.avx512:
		return []ID{AVX2}
	default:
		return []ID{AVX512, AVX2}
	}
}
