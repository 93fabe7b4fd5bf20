//go:build !purego && !noasm

package vec

import (
	"slices"
	"testing"
)

func TestChoiceOfBackends(t *testing.T) {
	all, older, none := x86Features{avx2: true, avx512: true}, x86Features{avx2: true}, x86Features{}
	for _, c := range []struct {
		name, goos       string
		present, allowed x86Features
		want             []backend
	}{
		{"Skylake-X", "linux", all, all, []backend{avx512, avx2}},
		{"Haswell", "windows", older, older, []backend{avx2}},
		{"Nehalem", "linux", none, none, nil},
		{"macOS 12.2", "darwin", all, all, []backend{avx512, avx2}},
		{"macOS 12.1", "darwin", all, older, []backend{avx2}},
		{"NetBSD", "netbsd", all, all, nil},
		{"AVX-512 without AVX2", "linux", all, x86Features{avx512: true}, nil},
		{"AVX-512 that cpuid does not find", "linux", older, all, []backend{avx2}},
		{"nothing that cpuid finds", "linux", none, all, nil},
	} {
		if got := x86Backends(c.goos, c.present, c.allowed); !slices.Equal(got, c.want) {
			t.Errorf("%s: back ends %v, want %v", c.name, got, c.want)
		}
	}
}
