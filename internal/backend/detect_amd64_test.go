//go:build !purego && !noasm

package backend

import (
	"slices"
	"testing"
)

func TestChoiceOfBackends(t *testing.T) {
	all, older, none := x86Features{avx2: true, avx512: true}, x86Features{avx2: true}, x86Features{}
	for _, c := range []struct {
		name, goos       string
		present, allowed x86Features
		want             []ID
	}{
		{"Skylake-X", "linux", all, all, []ID{AVX512, AVX2}},
		{"Haswell", "windows", older, older, []ID{AVX2}},
		{"Nehalem", "linux", none, none, nil},
		{"macOS 12.2", "darwin", all, all, []ID{AVX512, AVX2}},
		{"macOS 12.1", "darwin", all, older, []ID{AVX2}},
		{"NetBSD", "netbsd", all, all, nil},
		{"AVX-512 without AVX2", "linux", all, x86Features{avx512: true}, nil},
		{"AVX-512 that cpuid does not find", "linux", older, all, []ID{AVX2}},
		{"nothing that cpuid finds", "linux", none, all, nil},
	} {
		if got := x86Backends(c.goos, c.present, c.allowed); !slices.Equal(got, c.want) {
			t.Errorf("%s: back ends %v, want %v", c.name, got, c.want)
		}
	}
}
